//! NumPy's own format, version 1: a header that is a Python literal, then the numbers.

use std::io::{self, Write};

use super::Channels;
use super::atomic::Sink;

/// The shape is height × width × channels, or height × width for an unstacked single channel.
pub(super) fn encode(
    [width, height]: [u32; 2],
    image: &Channels,
    file: &mut Sink,
) -> io::Result<()> {
    let (words, is_float) = image.values.words()?;
    let kind = if is_float { 'f' } else { 'i' };
    let order = if cfg!(target_endian = "little") { '<' } else { '>' };
    let depth = if image.names == ["Z"] || image.names == ["Y"] {
        String::new()
    } else {
        format!(", {}", image.names.len())
    };
    let header = format!(
        "{{'descr': '{order}{kind}4', 'fortran_order': False, 'shape': ({height}, {width}{depth})}}"
    );
    // Padded so that the numbers start at byte 128.
    file.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
    writeln!(file, "{header:117}")?;
    file.write_all(bytemuck::cast_slice(words))
}
