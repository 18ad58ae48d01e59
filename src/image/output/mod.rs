//! Frames to files.

pub(crate) mod atomic;
mod exr;
pub(crate) mod jpeg;
mod npy;
pub(crate) mod png;
pub(crate) mod svg;

use std::io;
use std::path::Path;

use crate::base::error::{Error, Result};
use crate::image::Frame;

const SOFTWARE: &str = concat!("midline ", env!("CARGO_PKG_VERSION"));

/// A kind of image file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Png,
    Jpeg,
    Exr,
    Npy,
    Svg,
}

impl Format {
    const BY_EXTENSION: &[(&str, Self)] = &[
        ("png", Self::Png),
        ("jpg", Self::Jpeg),
        ("jpeg", Self::Jpeg),
        ("exr", Self::Exr),
        ("npy", Self::Npy),
        ("svg", Self::Svg),
    ];

    /// The format that the extension names, in either letter case.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default();
        match Self::BY_EXTENSION.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name)) {
            Some(&(_, format)) => Ok(format),
            None => {
                let cause = "the name must end in .png, .jpg, .exr, .npy or .svg";
                let cause = io::Error::new(io::ErrorKind::InvalidInput, cause);
                Err(Error::Write { path: path.into(), cause })
            }
        }
    }
}

impl Frame {
    /// Writes the image, in the format that the extension names.
    ///
    /// - `.png` is 8-bit sRGB with straight alpha.
    /// - `.jpg` or `.jpeg` is the same with loss, and only for an opaque image.
    /// - `.exr` is 32-bit float and linear, with premultiplied alpha, and is never clamped.
    /// - `.npy` holds the same numbers, as height × width × 4.
    ///
    /// PNG, JPEG and EXR record the version, camera and settings that made the image.
    /// A file already at `path` is replaced only once the new one is whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match Format::of(path)? {
            Format::Png => return atomic::write(path, |file| png::encode(self, file)),
            Format::Jpeg => return atomic::write(path, |file| jpeg::encode(self, file)),
            Format::Exr | Format::Npy | Format::Svg => {}
        }
        let names = ["R", "G", "B", "A"].map(String::from).into();
        let values = Values::Floats(self.pixels.as_flattened());
        Channels { size: self.size, names, values, notes: self.notes() }.save(path)
    }

    /// As [`Self::save`] does for a `.png`, but with 16 bits a channel.
    pub fn save_png16(&self, path: impl AsRef<Path>) -> Result<()> {
        atomic::write(path.as_ref(), |file| png::encode_deep(self, file))
    }

    pub(crate) fn notes(&self) -> Notes {
        let recipe = self.recipe.text();
        Vec::from_iter((!recipe.is_empty()).then(|| ("midline:settings", recipe.to_owned())))
    }
}

/// Text for a file's header, by key.
type Notes = Vec<(&'static str, String)>;

/// An image of any channels, which lie side by side for each pixel.
pub(crate) struct Channels<'a> {
    pub size: [u32; 2],
    pub names: Vec<String>,
    pub values: Values<'a>,
    pub notes: Notes,
}

#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    Floats(&'a [f32]),
    Integers(&'a [i32]),
}

impl Channels<'_> {
    pub fn save(&self, path: &Path) -> Result<()> {
        let encode = match Format::of(path)? {
            Format::Exr => exr::encode,
            Format::Npy => npy::encode,
            Format::Png | Format::Jpeg | Format::Svg => {
                let cause = "a frame holds pixels; an SVG is made from the visible polygons";
                let cause = io::Error::new(io::ErrorKind::InvalidInput, cause);
                return Err(Error::Write { path: path.into(), cause });
            }
        };
        atomic::write(path, |file| encode(self, file))
    }
}
