//! The charts and tables that `equiv` and `furnace` write for each function.

use std::collections::HashSet;
use std::path::Path;

use lightlab_common::error::Result;
use lightlab_common::files::{self, Destination};
use lightlab_report::records::Attachment;

/// A file that begins as the new one does, for this many bytes, is an earlier run's.
const SIGNATURE_BYTES: usize = 54;

pub struct Plots<'a> {
    folder: &'a Path,
    command: &'a str,
    stems: HashSet<String>,
    files: Vec<(Destination, Vec<u8>)>,
}

impl<'a> Plots<'a> {
    /// Fails now if the folder could not be written later.
    pub fn new(folder: &'a Path, command: &'a str) -> Result<Self> {
        files::check_writable(folder)?;
        Ok(Self { folder, command, stems: HashSet::new(), files: Vec::new() })
    }

    /// How a function's files are named. Overloads, and names that differ only in case, get a number.
    pub fn stem(&mut self, function: &str) -> String {
        let plain = format!("{}-{}", self.command, files::slug(function));
        let mut stem = plain.clone();
        for number in 2.. {
            if self.stems.insert(stem.to_lowercase()) {
                break;
            }
            stem = format!("{plain}-{number}");
        }
        stem
    }

    /// Gives the path that the file will have.
    pub fn add(&mut self, Attachment { name, bytes }: Attachment) -> Result<String> {
        let path = self.folder.join(name);
        let shown = path.display().to_string();
        let kind = format!("from an earlier {}", self.command);
        let is_earlier = |old: &[u8]| old.get(..SIGNATURE_BYTES) == bytes.get(..SIGNATURE_BYTES);
        let destination = Destination::only_over(path, &kind, is_earlier);
        destination.check()?;
        self.files.push((destination, bytes));
        Ok(shown)
    }

    /// Writes all the plots and `reports` or none, and gives a line that names the plots.
    pub fn write(self, reports: Vec<(Destination, Vec<u8>)>) -> Result<String> {
        files::write_all(
            self.files.iter().chain(&reports).map(|(file, bytes)| (file.clone(), &bytes[..])),
        )?;
        let paths: Vec<_> =
            self.files.iter().map(|(file, _)| file.path().display().to_string()).collect();
        Ok(match paths.len() {
            0 => String::new(),
            1..=3 => format!("wrote {}\n", paths.join(", ")),
            count => format!("wrote {count} files into {}\n", self.folder.display()),
        })
    }
}
