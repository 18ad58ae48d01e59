//! `midline filter`.

use std::path::PathBuf;

use clap::Args;

use super::settings_flags::SettingsFlags;
use super::values::{one_of, post_filters};
use super::{Failure, terminal};
use crate::base::error::Error;
use crate::image::Frame;
use crate::image::output::{Format, atomic};
use crate::settings::{Method, Settings};

/// Antialias a finished image from any source
#[derive(Args)]
pub(super) struct Filter {
    /// A PNG or EXR image
    image: PathBuf,

    /// The file to write: .png, .jpg or .exr
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// The post-filter
    #[arg(long, value_parser = one_of(&Vec::from_iter(post_filters()), Method::name))]
    method: Method,

    #[command(flatten)]
    settings: SettingsFlags<false>,
}

impl Filter {
    pub fn run(self) -> Result<(), Failure> {
        let Self { image, output, method, settings } = self;
        let settings = Settings { method, ..Settings::default() }.overridden(&settings.0);
        settings.validate().map_err(Failure::Usage)?;
        if !matches!(Format::of(&output), Ok(Format::Png | Format::Jpeg | Format::Exr)) {
            let cause = std::io::Error::other("the name must end in .png, .jpg or .exr");
            return Err(Failure::Usage(Error::Write { path: output, cause }));
        }
        atomic::check(&output)?;
        let frame = Frame::open(image)?;
        terminal::warn(frame.warnings());
        Ok(frame.post_filter(&settings)?.save(&output)?)
    }
}
