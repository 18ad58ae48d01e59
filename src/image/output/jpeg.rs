//! sRGB at 8 bits, with loss and with no alpha.

use std::io::{self, Write};

use jpeg_encoder::{ColorType, Encoder, SamplingFactor};

use super::SOFTWARE;
use super::atomic::Sink;
use crate::image::Frame;

/// High, since the edges are the point of these pictures.
const QUALITY: u8 = 95;

pub(crate) const NO_ALPHA: &str = "a JPEG has no alpha; choose a background colour, or a .png";

pub(super) fn encode(frame: &Frame, file: &mut Sink) -> io::Result<()> {
    let words = frame.to_srgb();
    if words.iter().any(|word| word >> 24 != 0xFF) {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, NO_ALPHA));
    }
    let rgb: Vec<u8> =
        words.iter().flat_map(|word| [16, 8, 0].map(|shift| (word >> shift) as u8)).collect();
    let [width, height] = frame.size.map(|side| u16::try_from(side).map_err(io::Error::other));
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, QUALITY);
    encoder.set_sampling_factor(SamplingFactor::R_4_4_4);
    encoder.encode(&rgb, width?, height?, ColorType::Rgb).map_err(io::Error::other)?;

    // The recipe goes in a comment, after the start marker and the JFIF segment that must come first.
    let (head, rest) = bytes.split_at(4 + usize::from(u16::from_be_bytes([bytes[4], bytes[5]])));
    let comment = format!("# {SOFTWARE}\n{}", frame.recipe.text());
    let length = u16::try_from(comment.len() + 2).map_err(io::Error::other)?;
    [head, &[0xFF, 0xFE], &length.to_be_bytes(), comment.as_bytes(), rest]
        .iter()
        .try_for_each(|part| file.write_all(part))
}
