//! The pictures that a report shows.

use lighting_core::pipeline::image::Image;
use lightlab_assets::picture;
use lightlab_common::error::Result;
use lightlab_common::files::slug;
use lightlab_common::numbers::plain;
use lightlab_report::records::{Attachment, Picture};
use lightlab_truth::metrics::Difference;

/// Pictures that are shown side by side, and can be wiped against each other.
#[derive(Clone)]
pub struct Gallery {
    pub title: String,
    /// What their files are called, after the study's name.
    stem: String,
    sweep: String,
    most_pixels: u32,
}

impl Gallery {
    pub fn new(title: String, stem: String) -> Self {
        Self { title, stem, sweep: String::new(), most_pixels: u32::MAX }
    }

    /// Names the sweep that its pictures are of, so that they can stand beside a decision on it.
    pub fn of_case(self, sweep: &str) -> Self {
        Self { sweep: sweep.into(), ..self }
    }

    /// Larger pictures are reduced by a whole factor. Their errors stay those of the originals.
    pub fn reduced_to(self, most_pixels: u32) -> Self {
        Self { most_pixels, ..self }
    }

    /// The same from one of several views, which are numbered from 0.
    pub fn of_view(&self, number: usize, name: &str) -> Self {
        let view = if number == 0 { String::new() } else { format!(" view {}", number + 1) };
        let (title, stem) =
            (format!("{}, from {name}", self.title), format!("{}{view}", self.stem));
        Self { title, stem, ..self.clone() }
    }

    /// Adds a picture's file to `attachments`, and its FLIP map if it has a difference. That comes
    /// with its mean on objects.
    pub fn add(
        &self,
        study: &str,
        name: &str,
        image: &Image,
        errors: Option<(&Difference, f64)>,
        attachments: &mut Vec<Attachment>,
    ) -> Result<Picture> {
        let wanted = slug(&format!("{study} {} {name}", self.stem));
        // A user's names may differ only in what a file's name cannot hold, or in case.
        let is_free = |stem: &String| {
            let taken = |file: &Attachment| {
                [".png", "-flip.png"]
                    .iter()
                    .any(|end| file.name.eq_ignore_ascii_case(&format!("{stem}{end}")))
            };
            !attachments.iter().any(taken)
        };
        let numbered = (2..).map(|number| format!("{wanted}-{number}"));
        let stem =
            std::iter::once(wanted.clone()).chain(numbered).find(is_free).unwrap_or_default();

        let (file, map) = (format!("{stem}.png"), format!("{stem}-flip.png"));
        let excess = f64::from(image.width * image.height) / f64::from(self.most_pixels);
        let factor = (excess.sqrt().ceil() as u32).clamp(1, image.width.min(image.height));
        let bytes = picture::png(&image.resolved(factor))?;
        attachments.push(Attachment { name: file.clone(), bytes });
        let mut caption = name.to_owned();
        if let Some((difference, mean)) = errors {
            attachments
                .push(Attachment { name: map.clone(), bytes: difference.reduced_map_png(factor)? });
            let (mean, largest) = (plain(mean), plain(difference.max_error));
            caption += &format!(": mean FLIP on objects {mean}, largest error {largest}");
        }
        Ok(Picture {
            study: study.into(),
            group: self.title.clone(),
            sweep: self.sweep.clone(),
            name: name.into(),
            caption,
            file,
            error_map: errors.map(|_| map),
        })
    }
}
