//! The pictures that a report shows.

use lighting_core::pipeline::image::Image;
use lightlab_assets::picture;
use lightlab_common::error::Result;
use lightlab_common::files::slug;
use lightlab_common::numbers::plain;
use lightlab_report::records::{Attachment, Picture};
use lightlab_truth::metrics::Difference;

/// Pictures that are shown side by side, and can be wiped against each other.
pub struct Gallery {
    pub title: String,
    /// What their files are called, after the study's name.
    pub stem: String,
}

impl Gallery {
    /// Adds a picture's file to `attachments`, and its FLIP map if it has a difference.
    pub fn add(
        &self,
        study: &str,
        name: &str,
        image: &Image,
        difference: Option<&Difference>,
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
        attachments.push(Attachment { name: file.clone(), bytes: picture::png(image)? });
        let mut caption = name.to_owned();
        if let Some(difference) = difference {
            attachments.push(Attachment { name: map.clone(), bytes: difference.map_png()? });
            let (mean, largest) = (plain(difference.flip_mean), plain(difference.max_error));
            caption += &format!(": mean FLIP {mean}, largest error {largest}");
        }
        Ok(Picture {
            study: study.into(),
            group: self.title.clone(),
            name: name.into(),
            caption,
            file,
            error_map: difference.map(|_| map),
        })
    }
}
