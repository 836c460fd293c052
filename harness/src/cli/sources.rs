//! The options that say how a user's shaders are put together, shared by the shader commands.

use std::path::PathBuf;

use clap::Args;
use lightlab_shader::front::Settings;

#[derive(Args)]
pub struct Sources {
    /// Look for includes, imports and missing symbols in this folder too
    #[arg(short = 'I', long, value_name = "DIR")]
    pub include: Vec<PathBuf>,
    /// Define a macro or a feature
    #[arg(short = 'D', long, value_name = "NAME[=VALUE]")]
    pub define: Vec<String>,
    /// Read this file before every shader, as the engine does
    #[arg(long, value_name = "FILE")]
    pub prelude: Vec<PathBuf>,
}

impl From<Sources> for Settings {
    fn from(Sources { include, define, prelude }: Sources) -> Self {
        Self { include_dirs: include, defines: define, preludes: prelude, ..Self::default() }
    }
}
