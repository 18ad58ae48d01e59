//! A wide filter as a quadratic over each *cell* of a pixel's grid, for all the pixels that it reaches.
//!
//! With P the quadratic that fits the filter K best over a cell, and r a texture's difference from
//! its mean over a quad there:
//!
//! ```text
//!   ∬ K·r  =  P's coefficients · r's moments  +  ∬ (K − P)·r
//!                                                left out
//! ```
//!
//! The part that is left out is at most half the range of r times ∬ |K − P|, and at most the standard
//! deviation of r times the root mean square of K − P. Under a smooth filter both fall as the cube of
//! the cell's side. The fit is measured on the filter's own table, so any filter works.

use glam::{DVec2, DVec4};

use super::mean::MOMENTS;
use super::quad::{Quad, WHOLE_PIXEL};
use crate::filter::{GAUSS_4, Kernel, Measures};

/// The grids, by their number of cells each way.
const GRIDS: [u32; 10] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32];

/// Every grid's lines lie on this many steps across a pixel.
const STEPS: usize = 96;

/// For each step, its column in each grid: a byte for each.
static COLUMNS: [u128; STEPS] = {
    let (mut columns, mut entry) = ([0; STEPS], 0);
    while entry < STEPS * GRIDS.len() {
        let (step, grid) = (entry / GRIDS.len(), entry % GRIDS.len());
        columns[step] |= ((step * GRIDS[grid] as usize / STEPS) as u128) << (8 * grid);
        entry += 1;
    }
    columns
};

/// The top bit of each grid's byte.
const TOP_BITS: u128 = (u128::MAX / 255 * 128) >> (128 - 8 * GRIDS.len());

/// A corner may be this far outside its cell, by rounding.
const SLACK: f64 = 1e-9;

#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// An index into [`GRIDS`].
    grid: usize,
    /// The column and the row.
    place: [u32; 2],
}

impl Cell {
    /// The smallest cell that holds a quad.
    #[inline]
    pub fn around(quad: &Quad) -> Self {
        let [low, high] = quad.bounds();
        let columns =
            |at: f64| COLUMNS[((at * STEPS as f64) as i32).clamp(0, STEPS as i32 - 1) as usize];
        let (left, top) = (columns(low.x + SLACK), columns(low.y + SLACK));
        let changes = (left ^ columns(high.x - SLACK)) | (top ^ columns(high.y - SLACK));
        // A top bit outlasts the subtraction only in a grid where the quad is within one cell.
        let grid = ((TOP_BITS - changes) & TOP_BITS | 1).ilog2() as usize / 8;
        Self { grid, place: [left, top].map(|all| all.to_le_bytes()[grid].into()) }
    }

    /// The number of such cells across a pixel.
    #[inline]
    pub fn count(self) -> u32 {
        GRIDS[self.grid]
    }

    /// The fraction of the cell that a quad within it covers.
    #[inline]
    pub fn filled_by(self, quad: &Quad) -> f64 {
        quad.area * f64::from(self.count().pow(2))
    }

    #[inline]
    pub fn is_filled_by(self, quad: &Quad) -> bool {
        self.filled_by(quad) > 1.0 - SLACK
    }

    /// A cell that holds `point` in each grid that divides this cell, from coarse to fine. The counts
    /// are even, since most filters have knots through the middles of pixels.
    pub fn finer(self, point: DVec2) -> impl Iterator<Item = Self> {
        let divides = move |&grid: &usize| {
            GRIDS[grid].is_multiple_of(2) && GRIDS[grid].is_multiple_of(self.count())
        };
        (self.grid + 1..GRIDS.len()).filter(divides).map(move |grid| {
            let place = point
                .to_array()
                .map(|at| ((at * f64::from(GRIDS[grid])) as u32).min(GRIDS[grid] - 1));
            Self { grid, place }
        })
    }

    #[inline]
    pub fn centre(self) -> DVec2 {
        (DVec2::from(self.place.map(f64::from)) + 0.5) / f64::from(self.count())
    }

    pub fn corners(self) -> [DVec2; 4] {
        let first = DVec2::from(self.place.map(f64::from));
        WHOLE_PIXEL.map(|corner| (first + corner) / f64::from(self.count()))
    }
}

/// The filter over one cell, for each pixel of the [neighbourhood](crate::filter::Meter).
pub(super) struct Fit {
    /// The exact ones, about the cell's centre.
    pub measures: Measures,
    /// The quadratic's coefficients of x, y, x², x·y and y², about that centre.
    pub coefficients: [Vec<f32>; MOMENTS],
    /// The most error that the quadratic leaves, for a colour whose range is one.
    pub error: f32,
    /// The same for a colour whose standard deviation is one.
    pub error_per_deviation: f32,
    /// The most that the terms of the second order add, for a colour whose range is one.
    pub bend: f32,
    /// The most error of taking the filter as constant, for a colour whose range is one.
    pub unevenness: f32,
}

impl Fit {
    /// Applies 4×4 Gauss points to each quarter of the cell.
    pub fn new(kernel: &Kernel, cell: Cell, measures: Measures) -> Self {
        let (side, count) = (1.0 / f64::from(cell.count()), (2 * kernel.apron + 1).pow(2));
        let along = (0..8).map(|k| (f64::from(k / 4) - 1.0, GAUSS_4[k as usize % 4]));
        let along = along.map(|(half, (node, weight))| ((half + node) * side / 2.0, weight / 2.0));
        let (mut nodes, mut values, square) = (Vec::new(), Vec::new(), side * side / 12.0);
        for (y, down) in along.clone() {
            for (x, across) in along.clone() {
                nodes.push(([x, y, x * x - square, x * y, y * y - square], across * down));
                values.extend(kernel.spread((cell.centre() + DVec2::new(x, y)).into()));
            }
        }
        // Those five polynomials are orthogonal over the cell, and these are their mean squares.
        let norms = [1.0, 1.0, 0.8 * square, square, 0.8 * square].map(|it| it * square);
        let (mut coefficients, mut errors) =
            (norms.map(|_| vec![0.0; measures[0].len()]), DVec4::ZERO);
        for place in 0..count {
            let own = || nodes.iter().zip(values[place..].iter().step_by(count));
            let fitted: [f64; MOMENTS] = std::array::from_fn(|k| {
                own().map(|((terms, weight), value)| terms[k] * weight * value).sum::<f64>()
                    / norms[k]
            });
            let mean = f64::from(measures[0][place]) / (side * side);
            let powers = own().map(|((terms, weight), value)| {
                let [x, y, xx, xy, yy] = std::array::from_fn(|k| fitted[k] * terms[k]);
                let miss = value - mean - (x + y + xx + xy + yy);
                DVec4::new(miss.abs(), miss * miss, (xx + xy + yy).abs(), (value - mean).abs())
                    * *weight
            });
            let [absolute, squared, bend, uneven] = powers.sum::<DVec4>().into();
            let signed: f64 = own().map(|((_, weight), value)| (value - mean) * weight).sum();
            // The points miss the exact volume by about as much as they miss the coefficients.
            errors += DVec4::new(absolute / 2.0, squared.sqrt(), bend / 2.0, uneven / 2.0)
                + 2.0 * signed.abs();
            coefficients.iter_mut().zip(fitted).for_each(|(all, own)| all[place] = own as f32);
        }
        let [error, error_per_deviation, bend, unevenness] = errors.as_vec4().into();
        Self { measures, coefficients, error, error_per_deviation, bend, unevenness }
    }
}

/// The fits of the cells that have been asked for.
#[derive(Default)]
pub(super) struct Fits([Vec<Option<Box<Fit>>>; GRIDS.len()]);

impl Fits {
    #[inline]
    pub fn get(&self, cell: Cell) -> Option<&Fit> {
        self.0[cell.grid].get((cell.place[1] * cell.count() + cell.place[0]) as usize)?.as_deref()
    }

    #[inline]
    pub fn get_or_insert_with(&mut self, cell: Cell, fit: impl FnOnce() -> Fit) -> &Fit {
        let (fits, count, [column, row]) = (&mut self.0[cell.grid], cell.count(), cell.place);
        if fits.is_empty() {
            fits.resize_with(count.pow(2) as usize, || None);
        }
        fits[(row * count + column) as usize].get_or_insert_with(|| Box::new(fit()))
    }
}
