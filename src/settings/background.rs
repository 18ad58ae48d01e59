//! The background, and its form in a scene file.

use serde::{Deserialize, Serialize};

use crate::base::srgb;

/// What shows where no face does.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "BackgroundEntry", into = "BackgroundEntry")]
#[non_exhaustive]
pub enum Background {
    /// An opaque colour, in linear light.
    Color([f32; 3]),
    /// Nothing, so that alpha is the scene's coverage.
    Transparent,
}

impl Background {
    /// Premultiplied RGBA.
    pub(crate) fn rgba(self) -> [f32; 4] {
        match self {
            Self::Color([r, g, b]) => [r, g, b, 1.0],
            Self::Transparent => [0.0; 4],
        }
    }

    /// `transparent`, or an opaque colour as CSS writes it: `white`, `#336699`, `rgb(51 102 153)`.
    pub(crate) fn named(name: &str) -> Option<Self> {
        if name == "transparent" {
            return Some(Self::Transparent);
        }
        let [r, g, b, alpha] =
            color::parse_color(name).ok()?.to_alpha_color::<color::Srgb>().components;
        (alpha == 1.0).then(|| Self::Color([r, g, b].map(|it| srgb::to_linear(it.into()) as f32)))
    }
}

/// How a [`Background`] is written in a scene file.
#[derive(Deserialize, Serialize)]
#[serde(untagged, expecting = "`background` must be [r, g, b], a CSS colour or \"transparent\"")]
enum BackgroundEntry {
    Color([f32; 3]),
    Named(String),
}

impl TryFrom<BackgroundEntry> for Background {
    type Error = &'static str;

    fn try_from(entry: BackgroundEntry) -> Result<Self, Self::Error> {
        match entry {
            BackgroundEntry::Color(color) => Ok(Self::Color(color)),
            BackgroundEntry::Named(name) => Self::named(&name)
                .ok_or("`background` must be [r, g, b], an opaque CSS colour or \"transparent\""),
        }
    }
}

impl From<Background> for BackgroundEntry {
    fn from(background: Background) -> Self {
        match background {
            Background::Color(color) => Self::Color(color),
            Background::Transparent => Self::Named("transparent".into()),
        }
    }
}
