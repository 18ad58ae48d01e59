//! Under a wide filter, joins the quads of a pixel across which the colour is smooth.
//!
//! Measuring the filter over a quad is dear, and a fine mesh has several quads in every pixel. So
//! opaque quads of linear colour wait until they fill their pixel. Their colours are then projected
//! onto the quadratics over the whole pixel, whose weights are in one [`Fit`](super::filter_cells::Fit):
//!
//! ```text
//!   error ≤ the colour's deviation from its quadratic × the filter's deviation from its own
//! ```
//!
//! If that bound is too large, as at an edge, each quad is measured after all.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::{DVec2, Mat4, Vec2, Vec4};

use super::budget::Budget;
use super::filter_cells::Cell;
use super::mean::{Gradient, MOMENTS, largest};
use super::quad::{Quad, WHOLE_PIXEL};
use super::sums::Sums;
use super::wide::{Term, Wide};
use crate::base::grid::{Grid, PIXELS};
use crate::base::simd::{Lanes, Row, dispatch, splat};
use crate::raster::Tile;

/// The waiting quads are all measured once there are this many, to bound memory.
const MOST_QUADS: usize = 1 << 16;

/// Ends a pixel's chain of quads.
const NONE: u32 = u32::MAX;

/// The fraction of the quota that joining may spend.
const FRACTION_OF_QUOTA: f32 = 0.75;

/// Four points in each of a quad's two triangles integrate any cubic. These are the weights of the
/// quad's corners in the points, and the points' own weights.
const BLENDS: [Lanes; 4] = {
    let third = 1.0 / 3.0;
    [
        [third, 0.6, 0.2, 0.2, third, 0.6, 0.2, 0.2],
        [third, 0.2, 0.6, 0.2, 0.0, 0.0, 0.0, 0.0],
        [third, 0.2, 0.2, 0.6, third, 0.2, 0.6, 0.2],
        [0.0, 0.0, 0.0, 0.0, third, 0.2, 0.2, 0.6],
    ]
};
const WEIGHTS: [f32; 4] = [-27.0 / 48.0, 25.0 / 48.0, 25.0 / 48.0, 25.0 / 48.0];

/// These fractions of the sum of squares and of the second-order part count as left out. The filter's
/// own second-order terms come from Gauss points, which a kink or a step makes inexact.
const ROUNDING: f32 = 1e-6;
const OF_SECOND: f32 = 1.0 / 16.0;

struct Waiting {
    quad: Quad,
    triangle: u32,
    /// The quad that came before in the same pixel.
    before: u32,
    color: Vec4,
    gradient: Option<Gradient>,
}

pub(super) struct SmoothPixels {
    waiting: Vec<Waiting>,
    /// Each pixel's last quad, and the area that its quads cover.
    pixels: Box<Grid<(u32, f64)>>,
}

impl Default for SmoothPixels {
    fn default() -> Self {
        Self { waiting: Vec::new(), pixels: Grid::boxed((NONE, 0.0)) }
    }
}

impl SmoothPixels {
    /// Adds the only layer of a quad to `sums`, now or by [`Self::finish`].
    #[inline]
    pub fn add(
        &mut self,
        tile: &Tile,
        (quad, triangle, term): (&Quad, u32, &Term),
        (wide, sums, budget): (&mut Wide, &mut Sums, &mut Budget),
    ) {
        let (last, area) = &mut self.pixels[quad.pixel as usize];
        let before = std::mem::replace(last, self.waiting.len() as u32);
        self.waiting.push(Waiting {
            quad: *quad,
            triangle,
            before,
            color: term.color,
            gradient: term.gradient,
        });
        *area += quad.area;
        if *area > 1.0 - 1e-9 {
            self.settle(tile, quad.pixel as usize, (wide, sums, budget));
        } else if self.waiting.len() >= MOST_QUADS {
            self.finish(tile, wide, sums);
        }
    }

    /// Adds the quads that still wait.
    pub fn finish(&mut self, tile: &Tile, wide: &mut Wide, sums: &mut Sums) {
        for pixel in (0..PIXELS).filter(|_| !self.waiting.is_empty()) {
            let (last, _) = std::mem::replace(&mut self.pixels[pixel], (NONE, 0.0));
            self.chain(last).for_each(|own| {
                sums.add_around(tile, pixel as u32, own.triangle, own.spread(tile, wide))
            });
        }
        self.waiting.clear();
    }

    fn chain(&self, last: u32) -> impl Iterator<Item = &Waiting> + Clone {
        std::iter::successors(self.waiting.get(last as usize), |own| {
            self.waiting.get(own.before as usize)
        })
    }

    /// Adds the quads that fill a pixel.
    fn settle(
        &mut self,
        tile: &Tile,
        pixel: usize,
        (wide, sums, budget): (&mut Wide, &mut Sums, &mut Budget),
    ) {
        let (last, _) = std::mem::replace(&mut self.pixels[pixel], (NONE, 0.0));
        let (quads, one) = (self.chain(last), &self.waiting[last as usize]);
        let (term, deviation) = dispatch!(tile.job.simd, simd => project(simd, one, quads.clone()));
        let error = deviation * wide.fit(tile, Cell::default()).error_per_deviation;
        // Flat colours stay as exact as coverage.
        let is_flat = quads.clone().all(|own| own.gradient.is_none());
        let allowed =
            if is_flat { 0.0 } else { budget.spare(pixel).min(FRACTION_OF_QUOTA * budget.quota()) };
        let is_smooth = error <= allowed;

        // Mattes and traces need each triangle's own share. The difference then goes to one of them.
        let are_measured = !is_smooth || sums.terms.is_some();
        for own in quads.take_while(|_| are_measured) {
            let colors = own.spread(tile, wide);
            sums.add_around(tile, pixel as u32, own.triangle, colors);
            if is_smooth {
                colors.as_flattened_mut().iter_mut().for_each(|it| *it = -*it);
                sums.add_around(tile, pixel as u32, one.triangle, colors);
            }
        }
        if is_smooth {
            budget.draw(pixel, error);
            wide.measure(
                tile,
                &Quad { corners: WHOLE_PIXEL, area: 1.0, ..one.quad },
                Cell::default(),
                true,
            );
            sums.add_around(tile, pixel as u32, one.triangle, wide.spread(tile, &term));
        }
    }
}

impl Waiting {
    fn spread<'a>(&self, tile: &Tile, wide: &'a mut Wide) -> &'a mut [Row] {
        wide.measure(tile, &self.quad, Cell::around(&self.quad), self.gradient.is_some());
        wide.spread(tile, &Term { color: self.color, gradient: self.gradient, moments: None })
    }
}

/// The mean and the moments of the colour of a pixel's quads, and the standard deviation of what they
/// leave out. The colour of `pivot` is taken from all, so that the sums keep their precision.
#[inline(always)]
fn project<'a, S: Simd>(
    simd: S,
    pivot: &Waiting,
    quads: impl Iterator<Item = &'a Waiting>,
) -> (Term, f32) {
    // For each channel: the integrals of f times 1, x, y, x² − 1/12, x·y and y² − 1/12, and of f².
    let mut sums = [[splat(simd, 0.0); MOMENTS + 2]; 3];
    for Waiting { quad, color, gradient, .. } in quads {
        let corners @ [a, b, c, d] = quad.corners.map(|corner| (corner - 0.5).as_vec2());
        let (mut x, mut y) = (splat(simd, 0.0), splat(simd, 0.0));
        for (corner, blend) in corners.into_iter().zip(BLENDS) {
            let blend = f32x8::simd_from(simd, blend);
            (x, y) = (x + blend * corner.x, y + blend * corner.y);
        }
        let areas = [(b - a).perp_dot(c - a), (c - a).perp_dot(d - a)];
        let weights: Lanes =
            bytemuck::cast(areas.map(|area| (Vec4::from(WEIGHTS) * (area / 2.0)).to_array()));
        let (weights, [per_x, per_y]) =
            (f32x8::simd_from(simd, weights), gradient.unwrap_or_default());
        let Vec2 { x: own_x, y: own_y } = (quad.centroid() - DVec2::splat(0.5)).as_vec2();
        let at_centre = *color - pivot.color - per_x * own_x - per_y * own_y;
        let factors = [x, y, x * x - 1.0 / 12.0, x * y, y * y - 1.0 / 12.0];
        for (k, [plain, moments @ .., squares]) in sums.iter_mut().enumerate() {
            let value = x * per_x[k] + y * per_y[k] + at_centre[k];
            let weighted = value * weights;
            (*plain, *squares) = (*plain + weighted, *squares + weighted * value);
            moments.iter_mut().zip(&factors).for_each(|(sum, &factor)| *sum += weighted * factor);
        }
    }
    let mut totals = [Vec4::ZERO; MOMENTS + 2];
    for (k, total) in totals.iter_mut().enumerate() {
        let half = |lanes: f32x8<S>| Vec4::from_array((lanes.split().0 + lanes.split().1).into());
        let rows =
            Mat4::from_cols(half(sums[0][k]), half(sums[1][k]), half(sums[2][k]), Vec4::ZERO)
                .transpose();
        *total = (rows.x_axis + rows.y_axis) + (rows.z_axis + rows.w_axis);
    }
    let [mean, x, y, xx, xy, yy, squares] = totals;
    // The mean squares of the polynomials are 1/12, 1/180 and 1/144.
    let (of_first, of_second) =
        ((x * x + y * y) * 12.0, (xx * xx + yy * yy) * 180.0 + xy * xy * 144.0);
    let variance =
        squares * (1.0 + ROUNDING) - mean * mean - of_first - of_second * (1.0 - OF_SECOND);
    let (gradient, moments) = ([x * 12.0, y * 12.0], [Vec4::ZERO, Vec4::ZERO, xx, xy, yy]);
    let term = Term { color: pivot.color + mean, gradient: Some(gradient), moments: Some(moments) };
    (term, largest(variance).max(0.0).sqrt())
}
