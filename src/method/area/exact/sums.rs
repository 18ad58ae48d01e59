//! Adds up a tile's colours, and the estimates of their errors.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f64x4};
use glam::{DVec4, Vec4};

use crate::base::grid::{Grid, SIDE};
use crate::base::plane::{greater, lesser};
use crate::base::simd::{Row, dispatch};
use crate::raster::{Pixels, Tile};

pub(super) struct Sums {
    /// In `f64`, since a pixel may have a million terms.
    colors: Box<Grid<DVec4>>,
    /// Each pixel's error estimate, relative to the pixel's value if that is over one.
    pub estimates: Box<Grid<f32>>,
    /// For mattes and traces: each pixel's triangles, with the colour that each triangle adds.
    pub terms: Option<Vec<Terms>>,
    /// The pixels whose sums are final, each with its colour and its terms.
    closed: Vec<(usize, DVec4, Terms)>,
}

type Terms = Vec<(u32, DVec4)>;

impl Default for Sums {
    fn default() -> Self {
        Self {
            colors: Grid::boxed(DVec4::ZERO),
            estimates: Grid::boxed(0.0),
            terms: None,
            closed: Vec::new(),
        }
    }
}

impl Sums {
    pub fn clear(&mut self) {
        self.colors.fill(DVec4::ZERO);
    }

    pub fn color(&self, pixel: usize) -> DVec4 {
        self.colors[pixel]
    }

    pub fn reset(&mut self, pixel: usize) {
        self.colors[pixel] = DVec4::ZERO;
        if let Some(terms) = &mut self.terms {
            terms[pixel].clear();
        }
    }

    /// Whatever is added to a pixel from now until [`Self::finish`] is dropped.
    pub fn close(&mut self, pixel: usize) {
        let terms = self.terms.as_mut().map(|all| std::mem::take(&mut all[pixel]));
        self.closed.push((pixel, self.colors[pixel], terms.unwrap_or_default()));
    }

    #[inline(always)]
    pub fn add(&mut self, pixel: usize, triangle: u32, color: DVec4) {
        self.colors[pixel] += color;
        if let Some(terms) = &mut self.terms {
            merge(&mut terms[pixel], triangle, color);
        }
    }

    /// Adds a [neighbourhood](crate::filter::Meter) of colours around `pixel`, except in the tile's apron.
    pub fn add_around(&mut self, tile: &Tile, pixel: u32, triangle: u32, colors: &[Row]) {
        let apron = tile.job.kernel.apron;
        let (column, row) = (pixel as usize % SIDE, pixel as usize / SIDE);
        let around =
            |at: usize| at.saturating_sub(apron).max(apron)..(at + apron + 1).min(SIDE - apron);
        let columns = around(column);
        if columns.is_empty() {
            return;
        }
        dispatch!(tile.job.simd, simd => for y in around(row) {
            let first = (y + apron - row) * (2 * apron + 1) + columns.start + apron - column;
            let pixels = y * SIDE + columns.start..y * SIDE + columns.end;
            for (sum, &color) in self.colors.0[pixels.clone()].iter_mut().zip(&colors[first..]) {
                let (low, high) = f32x4::simd_from(simd, color).widen();
                *sum = DVec4::from_array((f64x4::simd_from(simd, sum.to_array()) + low.combine(high)).into());
            }
            if let Some(terms) = &mut self.terms {
                for (terms, &color) in terms[pixels].iter_mut().zip(&colors[first..]) {
                    merge(terms, triangle, Vec4::from(color).as_dvec4());
                }
            }
        });
    }

    /// `errors` holds each pixel's error under the box filter.
    pub fn finish(&mut self, tile: &Tile, errors: &Grid<f32>, pixels: &mut Pixels) {
        for (pixel, color, terms) in self.closed.drain(..) {
            self.colors[pixel] = color;
            if let Some(all) = &mut self.terms {
                all[pixel] = terms;
            }
        }
        self.estimates.0 = errors.0;
        let kernel = &tile.job.kernel;
        spread_errors(tile, &mut self.estimates);
        pixels.fill_with(|pixel| {
            let mut color = self.colors[pixel].as_vec4();
            if !kernel.shape.has_negative_lobes {
                color = color.max(Vec4::ZERO).min(Vec4::MAX.with_w(1.0));
            }
            // Few colours are over one, so this spares most pixels a division.
            if color.x > 1.0 {
                self.estimates[pixel] /= greater(lesser(lesser(color.x, color.y), color.z), 1.0);
            }
            color
        });
    }
}

/// From errors under the box filter to errors under the tile's own. A filter averages the errors
/// under it, so the largest of them bounds the result.
pub(super) fn spread_errors(tile: &Tile, errors: &mut Grid<f32>) {
    let apron = tile.job.kernel.apron;
    for step in [1, SIDE].into_iter().filter(|_| apron > 0) {
        let before = errors.0;
        for (pixel, error) in errors.0.iter_mut().enumerate() {
            let near = before[pixel.saturating_sub(apron * step)..].iter().step_by(step);
            *error = near.take(2 * apron + 1).fold(0.0, |most, &it| it.max(most));
        }
    }
}

/// Adds a colour to a triangle's term. The terms stay sorted by triangle.
fn merge(terms: &mut Vec<(u32, DVec4)>, triangle: u32, color: DVec4) {
    match terms.binary_search_by_key(&triangle, |&(own, _)| own) {
        Ok(place) => terms[place].1 += color,
        Err(_) if color == DVec4::ZERO => {}
        Err(place) => terms.insert(place, (triangle, color)),
    }
}
