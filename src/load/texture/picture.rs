//! A decoded image, of any depth and any number of channels.

use image::{DynamicImage, GenericImageView};
use rayon::prelude::*;

use crate::base::srgb;
use crate::scene::texture::{Curve, Texel, Texture, resample, widen};

pub(super) const FULL: u16 = u16::MAX;

/// The brightest value kept of a float image. Texels have 16 bits, so one stray value of a million
/// would otherwise leave none for the rest.
const MAX_RANGE: f32 = 256.0;

/// From 16-bit sRGB to 16-bit linear. An 8-bit value `v` is `257 v` here.
static LINEAR: std::sync::LazyLock<Vec<u16>> = std::sync::LazyLock::new(|| {
    let full = f64::from(FULL);
    (0..=FULL)
        .map(|value| (srgb::to_linear(f64::from(value) / full) * full).round() as u16)
        .collect()
});

enum Samples {
    Bytes(Vec<u8>),
    Words(Vec<u16>),
}

/// Its rows count from the top, and its alpha is straight.
pub(super) struct Picture {
    pub size: [u32; 2],
    pub curve: Curve,
    /// What the largest colour value stands for.
    pub range: f32,
    /// Whether any texel is less than opaque.
    pub has_alpha: bool,
    samples: Samples,
    /// Grey, grey and alpha, RGB or RGBA.
    channels: usize,
}

impl Picture {
    /// Floats are linear, whatever `curve` is.
    pub fn new(image: DynamicImage, curve: Curve, is_premultiplied: bool) -> Self {
        let (size, channels) = (image.dimensions().into(), image.color().channel_count().into());
        let words = |words: Vec<u16>| match words.iter().all(|word| word % 257 == 0) {
            true => Samples::Bytes(words.iter().map(|&word| word as u8).collect()),
            false => Samples::Words(words),
        };
        let samples = match image {
            DynamicImage::ImageRgb32F(image) => return Self::of_floats(size, 3, &image, false),
            DynamicImage::ImageRgba32F(image) => {
                return Self::of_floats(size, 4, &image, is_premultiplied);
            }
            DynamicImage::ImageLuma16(image) => words(image.into_raw()),
            DynamicImage::ImageLumaA16(image) => words(image.into_raw()),
            DynamicImage::ImageRgb16(image) => words(image.into_raw()),
            DynamicImage::ImageRgba16(image) => words(image.into_raw()),
            eight_bits => Samples::Bytes(eight_bits.into_bytes()),
        };
        let picture = Self::of_samples(size, curve, samples, channels);
        if !(is_premultiplied && picture.has_alpha) {
            return picture;
        }
        picture.map(curve, &|x, y| {
            let [r, g, b, alpha] = picture.stored(x, y);
            let straight = |value: u16| quantise(f32::from(value) / f32::from(alpha));
            [straight(r), straight(g), straight(b), alpha]
        })
    }

    fn of_samples(size: [u32; 2], curve: Curve, samples: Samples, channels: usize) -> Self {
        let mut picture = Self { size, curve, range: 1.0, has_alpha: false, samples, channels };
        picture.has_alpha =
            channels.is_multiple_of(2) && picture.alphas().any(|alpha| alpha != FULL);
        picture
    }

    fn of_floats(size: [u32; 2], channels: usize, floats: &[f32], is_premultiplied: bool) -> Self {
        let texels = floats.chunks_exact(channels).map(|texel| {
            let alpha = texel.get(3).copied().unwrap_or(1.0);
            let cover = if is_premultiplied && alpha > 0.0 { alpha } else { 1.0 };
            ([texel[0] / cover, texel[1] / cover, texel[2] / cover], alpha)
        });
        let values = texels.clone().flat_map(|(color, _)| color).filter(|value| value.is_finite());
        let range = values.fold(1.0, f32::max).min(MAX_RANGE);
        let words =
            texels.flat_map(|([r, g, b], a)| [r / range, g / range, b / range, a].map(quantise));
        Self { range, ..Self::of_samples(size, Curve::Linear, Samples::Words(words.collect()), 4) }
    }

    pub fn places(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let [width, height] = self.size;
        (0..height).flat_map(move |y| (0..width).map(move |x| (x, y)))
    }

    pub fn alphas(&self) -> impl Iterator<Item = u16> {
        self.places().map(|(x, y)| self.stored(x, y)[3])
    }

    /// The file's own values, scaled to 16 bits.
    #[inline]
    pub fn stored(&self, x: u32, y: u32) -> Texel {
        let first = (y as usize * self.size[0] as usize + x as usize) * self.channels;
        match &self.samples {
            Samples::Bytes(all) => {
                rgba(&all[first..][..self.channels], u8::MAX).map(|it| 257 * u16::from(it))
            }
            Samples::Words(all) => rgba(&all[first..][..self.channels], FULL),
        }
    }

    #[inline]
    pub fn linear(&self, x: u32, y: u32) -> Texel {
        let stored @ [r, g, b, a] = self.stored(x, y);
        let linear = |value: u16| LINEAR[usize::from(value)];
        if self.curve == Curve::Linear { stored } else { [linear(r), linear(g), linear(b), a] }
    }

    /// The values to store for a linear colour.
    pub fn encode(&self, texel @ [r, g, b, a]: Texel) -> Texel {
        let curved =
            |value: u16| quantise(srgb::from_linear_f32(f32::from(value) / f32::from(FULL)));
        match (self.curve, &self.samples) {
            (Curve::Linear, _) => texel,
            (Curve::Srgb, Samples::Bytes(_)) => {
                Curve::Srgb.encode(texel).map(|it| 257 * u16::from(it))
            }
            (Curve::Srgb, Samples::Words(_)) => [curved(r), curved(g), curved(b), a],
        }
    }

    /// An image of the same size and depth, with these stored values.
    pub fn map(&self, curve: Curve, stored: Source) -> Self {
        self.remake(self.size, curve, stored)
    }

    pub fn remake(&self, size: [u32; 2], curve: Curve, stored: Source) -> Self {
        fn fill<T: Copy + Default + Send>(
            size: [u32; 2],
            texel: impl Fn(u32, u32) -> [T; 4] + Sync,
        ) -> Vec<T> {
            let mut texels = vec![[T::default(); 4]; size[0] as usize * size[1] as usize];
            texels.par_chunks_mut(size[0] as usize).enumerate().for_each(|(y, row)| {
                row.iter_mut().zip(0..).for_each(|(to, x)| *to = texel(x, y as u32));
            });
            texels.into_flattened()
        }
        let samples = match self.samples {
            Samples::Bytes(_) => {
                Samples::Bytes(fill(size, |x, y| Curve::Linear.encode(stored(x, y))))
            }
            Samples::Words(_) => Samples::Words(fill(size, stored)),
        };
        Self { range: self.range, ..Self::of_samples(size, curve, samples, 4) }
    }

    /// A smaller image, with the same light.
    pub fn reduced(&self, size: [u32; 2]) -> Self {
        let means = resample(self.size, size, &|y, row| {
            row.iter_mut().zip(0..).for_each(|(to, x)| *to = widen(self.linear(x, y)));
        });
        self.remake(size, self.curve, &|x, y| self.encode(means[(y * size[0] + x) as usize]))
    }

    pub fn texture(&self) -> Texture {
        let Samples::Bytes(bytes) = &self.samples else {
            return Texture::wide(self.size, self.range, &|y, row| {
                row.iter_mut().zip(0..).for_each(|(to, x)| *to = self.linear(x, y));
            });
        };
        Texture::narrow(self.size, self.curve, !self.has_alpha, &|y, row| {
            let line =
                &bytes[y as usize * row.len() * self.channels..][..row.len() * self.channels];
            // The commonest case gets a loop whose stride is a constant.
            if self.channels == 3 {
                row.iter_mut()
                    .zip(line.as_chunks().0)
                    .for_each(|(to, &[r, g, b])| *to = [r, g, b, u8::MAX]);
            } else {
                row.iter_mut()
                    .zip(line.chunks_exact(self.channels))
                    .for_each(|(to, it)| *to = rgba(it, u8::MAX));
            }
        })
    }
}

/// Gives the texel at a column and a row.
type Source<'a> = &'a (dyn Fn(u32, u32) -> Texel + Sync);

#[inline(always)]
fn rgba<T: Copy>(texel: &[T], opaque: T) -> [T; 4] {
    match *texel {
        [grey] => [grey, grey, grey, opaque],
        [grey, alpha] => [grey, grey, grey, alpha],
        [r, g, b] => [r, g, b, opaque],
        _ => [texel[0], texel[1], texel[2], texel[3]],
    }
}

/// From 0–1 to 16 bits. The cast clamps, and makes NaN zero.
pub(super) fn quantise(value: f32) -> u16 {
    (value * f32::from(FULL) + 0.5) as u16
}
