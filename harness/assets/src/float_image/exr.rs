//! Reads and writes OpenEXR with the `exr` crate.
//!
//! A file may have several parts, each with any number of channels named `LAYER.CHANNEL`. Reading
//! picks the one layer that is the image, and maps its channels to RGBA.

use std::collections::BTreeMap;
use std::io::Cursor;

use exr::block::lines::LineRef;
use exr::block::reader::ChunksReader;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header;
use exr::prelude::{
    Blocks, Compression, Encoding, LineOrder, SpecificChannels, Vec2, WritableImage, f16,
};
use image::{Rgba, Rgba32FImage};
use lighting_core::pipeline::image::Image;
use lighting_core::scene::Texture;

/// What renderers call the finished image among their passes.
const MAIN_LAYERS: [&str; 7] = ["", "combined", "beauty", "rgba", "rgb", "color", "image"];

/// The channels of one layer of one part.
pub struct Layer {
    /// The size of the display window.
    pub size: [u32; 2],
    part: usize,
    name: String,
    /// The channel that each of red, green, blue and alpha is read from.
    sources: [Option<usize>; 4],
}

fn damaged(error: exr::error::Error) -> String {
    match error {
        exr::error::Error::NotSupported(what) if what.contains("subsampling") => {
            "is an EXR image with subsampled chroma, which is not read; save it as RGB".into()
        }
        exr::error::Error::NotSupported(what) => {
            format!("is a kind of EXR that is not read: {what}")
        }
        _ => format!("is a damaged or truncated EXR image: {error}"),
    }
}

impl Layer {
    /// The main layer, preferring colour to grey; or else the only layer, or the only colour one.
    pub fn choose(bytes: &[u8]) -> Result<Self, String> {
        let reader = exr::block::read(Cursor::new(bytes), false).map_err(damaged)?;
        let parts = reader.headers().iter().enumerate().filter(|(_, header)| !header.deep);
        let mut layers: Vec<_> = parts.flat_map(|(part, header)| layers_of(part, header)).collect();
        layers.sort_by_key(|layer| (!layer.is_main(), !layer.is_color(), !layer.name.is_empty()));
        let is_ambiguous = match &layers[..] {
            [] => return Err("is an EXR image with no flat RGB or grey layer".into()),
            [first, second, ..] => !first.is_main() && first.is_color() == second.is_color(),
            [_] => false,
        };
        if is_ambiguous {
            let names: Vec<_> = layers.iter().take(12).map(|layer| layer.name.as_str()).collect();
            let names = names.join(", ");
            return Err(format!("has the EXR layers {names}, and no main one; save one by itself"));
        }
        let layer = layers.swap_remove(0);
        // The caller checks the display window. The data window sets the size of a block.
        let [width, height] = saturated(reader.headers()[layer.part].layer_size);
        Texture::check_size(width, height).map_err(|error| error.cause)?;
        Ok(layer)
    }

    fn is_main(&self) -> bool {
        let last = self.name.rsplit('.').next().unwrap_or_default().to_lowercase();
        MAIN_LAYERS.contains(&last.as_str())
    }

    fn is_color(&self) -> bool {
        self.sources[0] != self.sources[1]
    }

    pub fn decode(&self, bytes: &[u8]) -> Result<Rgba32FImage, String> {
        // Outside the data window there is no light, and no coverage if the file has alpha.
        let empty = Rgba([0.0, 0.0, 0.0, f32::from(self.sources[3].is_none())]);
        let mut image = Rgba32FImage::from_pixel(self.size[0], self.size[1], empty);
        let reader = exr::block::read(Cursor::new(bytes), false).map_err(damaged)?;
        let chunks = reader.filter_chunks(false, |_, _, block| {
            block.layer == self.part && block.level == Vec2(0, 0)
        });
        let read = chunks.map_err(damaged)?.decompress_sequential(false, |meta, block| {
            let header = &meta.headers[block.index.layer];
            block.lines(&header.channels).try_for_each(|line| self.copy(line, header, &mut image))
        });
        read.map(|()| image).map_err(damaged)
    }

    /// Copies one row of one channel, as far as it lies within the display window.
    fn copy(
        &self,
        line: LineRef,
        header: &Header,
        image: &mut Rgba32FImage,
    ) -> exr::error::UnitResult {
        let channel = line.location.channel;
        if line.location.layer != self.part || !self.sources.contains(&Some(channel)) {
            return Ok(());
        }
        let samples: exr::error::Result<Vec<f32>> = match header.channels.list[channel].sample_type
        {
            SampleType::F32 => line.read_samples().collect(),
            SampleType::F16 => line.read_samples().map(|it| it.map(f16::to_f32)).collect(),
            SampleType::U32 => line.read_samples().map(|it| it.map(|it: u32| it as f32)).collect(),
        };
        let (data, display) = (
            header.own_attributes.layer_position,
            header.shared_attributes.display_window.position,
        );
        let moved = |at: usize, data: i32, display: i32| {
            u32::try_from(at as i64 + i64::from(data) - i64::from(display)).unwrap_or(u32::MAX)
        };
        let Vec2(left, row) = line.location.position;
        for (column, sample) in (left..).zip(samples?) {
            let (x, y) = (moved(column, data.0, display.0), moved(row, data.1, display.1));
            let values = image.get_pixel_mut_checked(x, y).into_iter().flat_map(|it| &mut it.0);
            let wanted = values.zip(self.sources).filter(|(_, source)| *source == Some(channel));
            wanted.for_each(|(value, _)| *value = sample);
        }
        Ok(())
    }
}

fn saturated(Vec2(width, height): Vec2<usize>) -> [u32; 2] {
    [width, height].map(|side| side.try_into().unwrap_or(u32::MAX))
}

/// The layers of a part that can be read as an image.
fn layers_of(part: usize, header: &Header) -> Vec<Layer> {
    let mut by_layer = BTreeMap::<String, Vec<(String, usize)>>::new();
    for (index, channel) in header.channels.list.iter().enumerate() {
        let name = channel.name.to_string();
        let (layer, channel) = name.rsplit_once('.').unwrap_or(("", &name));
        by_layer.entry(layer.into()).or_default().push((channel.to_lowercase(), index));
    }
    // Beside named layers, a lone channel such as `Z` is a depth pass and not the image.
    let is_alone = by_layer.len() == 1;
    let size = saturated(header.shared_attributes.display_window.size);
    let layer = |(name, channels): (String, Vec<_>)| {
        Some(Layer { size, part, name, sources: sources(&channels, is_alone)? })
    };
    by_layer.into_iter().filter_map(layer).collect()
}

/// Which of a layer's channels are red, green, blue and alpha. Grey is read into all three colours.
fn sources(channels: &[(String, usize)], is_alone: bool) -> Option<[Option<usize>; 4]> {
    let find = |names: &[&str]| {
        channels.iter().find(|(name, _)| names.contains(&name.as_str())).map(|&(_, index)| index)
    };
    let (red, green, blue) = (find(&["r", "red"]), find(&["g", "green"]), find(&["b", "blue"]));
    let (x, y, z) = (find(&["x"]), find(&["y", "l", "luminance"]), find(&["z"]));
    let alpha = find(&["a", "alpha"]);
    let others: Vec<_> = channels.iter().map(|it| Some(it.1)).filter(|&it| it != alpha).collect();
    let [red, green, blue] = match others[..] {
        _ if red.and(green).is_some() => [red, green, blue],
        _ if x.and(y).and(z).is_some() => [x, y, z],
        // Luminance without its chroma would be a wrong image.
        _ if find(&["ry", "by"]).is_some() => return None,
        _ if y.is_some() => [y; 3],
        [only] if is_alone => [only; 3],
        [] if is_alone => return Some([alpha, alpha, alpha, None]),
        _ => return None,
    };
    Some([red, green, blue, alpha])
}

/// An RGBA file of 32-bit floats. It has scanlines, since some tools cannot read tiles.
pub fn encode(image: &Image) -> exr::error::Result<Vec<u8>> {
    let encoding = Encoding {
        compression: Compression::RLE,
        blocks: Blocks::ScanLines,
        line_order: LineOrder::Increasing,
    };
    let pixel =
        |Vec2(x, y): Vec2<usize>| <(f32, f32, f32, f32)>::from(image.pixel(x as u32, y as u32));
    let (size, mut file) = ((image.width as usize, image.height as usize), Vec::new());
    exr::image::Image::from_encoded_channels(size, encoding, SpecificChannels::rgba(pixel))
        .write()
        .non_parallel()
        .to_buffered(Cursor::new(&mut file))?;
    Ok(file)
}
