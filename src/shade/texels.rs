//! Fetches texels and decodes them into linear light, from 0 to 65535.

use fearless_simd::prelude::*;

use crate::base::simd::{Floats, MOST_LANES, Words, last_start, prefetch};
use crate::scene::texture::{Curve, Packing, ROOT_FIELDS, Texel, Texture};

/// Whether a texel may be off by about half an 8-bit level, if that is quicker.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Precision {
    Exact,
    Near,
}

/// `N` channels of a texel, and of the next one in its row.
pub(super) type TexelPair<V, const N: usize> = [[V; N]; 2];

/// How the texels of a vector are stored.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Storage {
    #[default]
    Wide,
    Roots,
    Bytes,
    /// Some are narrow and some wide, or they need a table.
    Other,
}

/// Part of a texture's words, with `unit` of them for each texel.
#[derive(Clone, Copy)]
pub(super) struct Section<'a> {
    pub words: &'a [u32],
    pub unit: u32,
    /// The index of its first texel in the texture.
    pub first: u32,
    /// The last of its texels that has another after it, counted from `first`.
    pub last: u32,
}

/// Reads `N` channels of a texture, from channel `FIRST` on.
#[derive(Clone, Copy)]
pub(crate) struct TexelReader<'a, const FIRST: usize, const N: usize> {
    texture: &'a Texture,
    /// The texture's own words, or those of its wide copy.
    words: &'a [u32],
    first_wide: u32,
    /// That of the texels before `first_wide`.
    narrow: Storage,
}

impl<'a, const FIRST: usize, const N: usize> TexelReader<'a, FIRST, N> {
    #[inline(always)]
    pub fn new(texture: &'a Texture, precision: Precision) -> Self {
        let narrow = match texture.packing {
            _ if precision == Precision::Exact => Storage::Other,
            Packing::Roots if FIRST < 3 => Storage::Roots,
            Packing::Bytes(curve) if FIRST == 3 || curve == Curve::Linear => Storage::Bytes,
            _ => Storage::Other,
        };
        match if narrow == Storage::Other { texture.wide_words() } else { None } {
            Some(words) => Self { texture, words, first_wide: 0, narrow },
            None => Self { texture, words: &texture.words, first_wide: texture.first_wide, narrow },
        }
    }

    /// The texels that are stored in one way.
    #[inline(always)]
    pub(super) fn section(&self, storage: Storage) -> Section<'a> {
        let (first, unit) = if storage == Storage::Wide { (self.first_wide, 2) } else { (0, 1) };
        let words = &self.words[first as usize..];
        let last =
            if storage == Storage::Other { u32::MAX } else { last_start(words, 2 * unit, unit) };
        Section { words, unit: unit as u32, first, last }
    }

    #[inline(always)]
    pub(super) fn storage<V: Floats>(&self, index: V::Bits) -> Storage {
        if self.first_wide == 0 {
            return Storage::Wide;
        }
        match self.is_wide::<V>(index) {
            lanes if !lanes.any_true() => self.narrow,
            lanes if lanes.all_true() => Storage::Wide,
            _ => Storage::Other,
        }
    }

    /// The texel at each lane's index and the next one, however they are stored. Under
    /// [`Precision::Near`] they need [`Self::scale_roots`].
    #[inline(always)]
    pub fn pair<V: Floats>(&self, index: V::Bits) -> TexelPair<V, N> {
        if self.first_wide == 0 {
            return self.wide(index);
        }
        let mut pair = match self.narrow {
            Storage::Roots => Self::roots(index.gather2(self.words)),
            Storage::Bytes => Self::bytes(index.gather2(self.words)),
            Storage::Wide | Storage::Other => return self.exact_pair(index),
        };
        let is_wide = self.is_wide::<V>(index);
        if is_wide.any_true() {
            let wide = self.wide::<V>(index);
            for k in 0..N {
                pair[0][k] = is_wide.select(wide[0][k], pair[0][k]);
                pair[1][k] = is_wide.select(wide[1][k], pair[1][k]);
            }
        }
        pair
    }

    /// The same under [`Precision::Exact`], with far less code.
    #[inline(always)]
    pub fn exact_pair<V: Floats>(&self, index: V::Bits) -> TexelPair<V, N> {
        let (mut starts, mut words, decoded) = (index << 1, self.words, &mut None);
        if self.first_wide > 0 {
            // A copy, so that the other path need not keep the indices in memory.
            let mut indices = [0; MOST_LANES];
            index.store_slice(&mut indices[..V::LEN]);
            words = bytemuck::cast_slice(
                decoded.insert(decode_by_table(self.texture, &indices[..V::LEN])),
            );
            starts = V::from_bits(index).width().ramp().to_ints().cast_unsigned() << 2;
        }
        Self::unpack(starts.gather4(words))
    }

    /// Asks for the texels that [`Self::exact_pair`] will read to be brought into the cache.
    #[inline(always)]
    pub fn prefetch<V: Floats>(&self, index: V::Bits) {
        let mut starts = index << 1;
        std::hint::black_box(&mut starts);
        starts.as_slice().iter().for_each(|&start| prefetch(self.words, start));
    }

    #[inline(always)]
    fn is_wide<V: Floats>(&self, index: V::Bits) -> V::Mask {
        index.bitcast::<V::Ints>().simd_ge(self.first_wide as i32)
    }

    #[inline(always)]
    fn wide<V: Floats>(&self, index: V::Bits) -> TexelPair<V, N> {
        Self::unpack(((index << 1) - self.first_wide).gather4(self.words))
    }

    /// Scales what was read at these indices. It can wait until the texels have been mixed.
    #[inline(always)]
    pub(super) fn scale_roots<V: Floats>(&self, index: V::Bits, values: &mut [V; N]) {
        if self.narrow == Storage::Roots {
            for (value, (_, most)) in values.iter_mut().zip(ROOT_FIELDS) {
                *value = self
                    .is_wide::<V>(index)
                    .select(*value, *value * (65535.0 / (most * most) as f32));
            }
        }
    }

    /// The squares of the codes, which need [`Self::scale_roots`].
    #[inline(always)]
    pub(super) fn roots<V: Floats>(words: [V::Bits; 2]) -> TexelPair<V, N> {
        Self::each(
            #[inline(always)]
            |texel, channel| {
                let (shift, most) = ROOT_FIELDS[channel % 3];
                field::<V>(words[texel], shift, most) * field::<V>(words[texel], shift, most)
            },
        )
    }

    #[inline(always)]
    pub(super) fn bytes<V: Floats>(words: [V::Bits; 2]) -> TexelPair<V, N> {
        Self::each(
            #[inline(always)]
            |texel, channel| field::<V>(words[texel], 8 * channel as u32, 0xff) * 257.0,
        )
    }

    /// A wide texel is two words of two channels.
    #[inline(always)]
    pub(super) fn unpack<V: Floats>(words: [V::Bits; 4]) -> TexelPair<V, N> {
        Self::each(
            #[inline(always)]
            |texel, channel| {
                field(words[2 * texel + channel / 2], 16 * (channel as u32 % 2), 0xffff)
            },
        )
    }

    #[inline(always)]
    fn each<V: Floats>(value: impl Fn(usize, usize) -> V) -> TexelPair<V, N> {
        let mut pair = [[value(0, FIRST); N], [value(1, FIRST); N]];
        // An iterator here is not always inlined, and then loses the kernel's instructions.
        #[expect(clippy::needless_range_loop)]
        for k in 1..N {
            (pair[0][k], pair[1][k]) = (value(0, FIRST + k), value(1, FIRST + k));
        }
        pair
    }
}

#[inline(always)]
fn field<V: Floats>(word: V::Bits, shift: u32, most: u32) -> V {
    V::from_ints((word >> shift & most).bitcast())
}

/// The slow way, for a texture that there was no room to copy. Each texel is two words.
#[cold]
#[inline(never)]
fn decode_by_table(texture: &Texture, indices: &[u32]) -> [[[u32; 2]; 2]; MOST_LANES] {
    let mut pairs = [[[0; 2]; 2]; MOST_LANES];
    for (pair, &index) in pairs.iter_mut().zip(indices) {
        texture.read(index, pair, bytemuck::cast::<Texel, _>);
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_and_the_wide_copy_agree_at_every_level() {
        for is_opaque in [true, false] {
            let texture = Texture::narrow([19, 12], Curve::Srgb, is_opaque, &|y, row| {
                row.iter_mut()
                    .zip(0..)
                    .for_each(|(to, x)| *to = [13 * x, 21 * y as u8, x ^ 200, 255 - x]);
            });
            let wide = texture.wide_words().unwrap();
            for level in &texture.levels {
                for index in level.start..level.start + level.stride * (level.height + 2) - 1 {
                    let found = decode_by_table(&texture, &[index])[0];
                    assert_eq!(found.as_flattened(), &wide[2 * index as usize..][..4]);
                }
            }
        }
    }
}
