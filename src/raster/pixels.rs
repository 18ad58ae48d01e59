//! The colours of a tile.

use glam::{Mat4, Vec4};

use crate::base::grid::{PIXELS, RUNS};
use crate::base::simd::{Floats, LANES, Width};

/// Linear, premultiplied RGBA with no background in it: alpha is the scene's coverage.
/// Each run of eight pixels is stored channel by channel.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Pixels([[[f32; LANES]; 4]; RUNS]);

impl Pixels {
    pub fn boxed() -> Box<Self> {
        Box::new(Self([[[0.0; LANES]; 4]; RUNS]))
    }

    pub fn clear(&mut self) {
        self.0.as_flattened_mut().as_flattened_mut().fill(0.0);
    }

    /// Red, green, blue and alpha of as many pixels as there are lanes, from the start of `run`.
    #[inline(always)]
    pub fn vector<V: Floats>(&self, width: Width<V>, run: usize) -> [V; 4] {
        let mut rgba = [width.splat(0.0); 4];
        for (channel, lanes) in rgba.iter_mut().enumerate() {
            *lanes = V::from_runs(width.0, |next| self.0[(run + next) % RUNS][channel]);
        }
        rgba
    }

    #[inline(always)]
    pub fn set_run(&mut self, run: usize, rgba: [[f32; LANES]; 4]) {
        self.0[run % RUNS] = rgba;
    }

    #[inline(always)]
    pub fn get(&self, pixel: usize) -> [f32; 4] {
        let ([r, g, b, a], lane) = (&self.0[pixel % PIXELS / LANES], pixel % LANES);
        [r[lane], g[lane], b[lane], a[lane]]
    }

    #[inline(always)]
    pub fn set(&mut self, pixel: usize, rgba: [f32; 4]) {
        for (channel, value) in self.0[pixel % PIXELS / LANES].iter_mut().zip(rgba) {
            channel[pixel % LANES] = value;
        }
    }

    /// Sets every pixel.
    pub fn fill_with(&mut self, mut color: impl FnMut(usize) -> Vec4) {
        for first in (0..PIXELS).step_by(4) {
            let [a, b, c, d] = [color(first), color(first + 1), color(first + 2), color(first + 3)];
            let channels = Mat4::from_cols(a, b, c, d).transpose().to_cols_array_2d();
            for (lanes, four) in self.0[first / LANES].iter_mut().zip(&channels) {
                lanes[first % LANES..][..4].copy_from_slice(four);
            }
        }
    }

    #[inline(always)]
    pub fn add(&mut self, pixel: usize, rgba: [f32; 4]) {
        for (channel, value) in self.0[pixel % PIXELS / LANES].iter_mut().zip(rgba) {
            channel[pixel % LANES] += value;
        }
    }

    /// Every channel of every pixel, for work that treats them all alike.
    #[inline(always)]
    pub fn values(&self) -> &[f32] {
        self.0.as_flattened().as_flattened()
    }

    #[inline(always)]
    pub fn values_mut(&mut self) -> &mut [f32] {
        self.0.as_flattened_mut().as_flattened_mut()
    }
}

/// Lays premultiplied colours over a background.
#[inline(always)]
pub(crate) fn over<V: Floats>(mut rgba: [V; 4], background: [f32; 4]) -> [V; 4] {
    let uncovered = -rgba[3] + 1.0;
    for (value, background) in rgba.iter_mut().zip(background) {
        *value += uncovered * background;
    }
    rgba
}
