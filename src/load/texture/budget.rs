//! Finds out from their headers whether a model's textures can fit in memory.

use std::collections::BTreeSet;

use super::decode::Header;
use super::roles::{Role, Usage};
use crate::base::error::{Error, Result};
use crate::load::counted;

/// A texel's bytes with its mipmaps, in thirds: from an image of 8 bits, of 16 bits and of floats.
const THIRDS: [u64; 3] = [17, 32, 64];

/// Less than this is not worth asking about.
const SMALL: u64 = 64 << 20;

pub(super) fn check<'a>(
    images: impl Iterator<Item = (&'a Header, &'a BTreeSet<Usage>)>,
) -> Result<()> {
    let (mut kept, mut passing) = (0, Vec::new());
    for (header, usages) in images {
        let sizes =
            usages.iter().filter(|usage| usage.role != Role::Mean).map(|it| it.size(header.size));
        let texels: u64 = sizes.map(|[width, height]| u64::from(width) * u64::from(height)).sum();
        kept += texels * THIRDS[usize::from(header.bytes_per_channel / 2)] / 3;
        // The decoded image and its first means are held while its textures are made.
        let copies = if header.bytes_per_channel == 4 { 20 } else { 2 };
        passing.push(header.texels() * (header.bytes_per_texel + copies));
    }
    passing.sort_unstable();
    let needed = kept + passing.iter().rev().take(rayon::current_num_threads()).sum::<u64>();
    if needed < SMALL || can_have(needed) {
        return Ok(());
    }
    let (textures, gigabytes) = (counted(passing.len(), "texture"), needed as f64 / 1e9);
    Err(Error::Resources(format!(
        "there is not enough memory for {textures}: {gigabytes:.1} GB would be needed"
    )))
}

/// Asking the allocator tests the address space and the machine, but not a container's limit.
fn can_have(bytes: u64) -> bool {
    let limit = std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok();
    let limit = limit.and_then(|text| text.trim().parse().ok()).unwrap_or(u64::MAX);
    let mut trial = Vec::<u8>::new();
    let is_granted =
        usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
    // An allocation that is never looked at may be optimised away.
    std::hint::black_box(&trial);
    is_granted && bytes <= limit
}
