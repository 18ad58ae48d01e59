//! The edge filter for shapes that are not round, which a table of right triangles cannot hold.
//!
//! With F the integral of f, Green's theorem turns the volume of `f(x)·f(y)` over a polygon into
//! an integral along its outline:
//!
//! ```text
//!   ∬ f(x)·f(y) dx dy = ∮ F(x)·f(y) dy
//! ```
//!
//! Both f and F come from tables. Each edge is split at the knots, where some pixel's f may change
//! from one polynomial to the next. Each part takes four Gauss points, which are exact to degree
//! seven, and so for the tent and the Mitchell cubic.

mod quadrature;

use glam::DVec2;

use super::Kernel;
use crate::base::grid::{Grid, SIDE};
pub(super) use quadrature::ProductQuadrature;

/// Gauss–Legendre points on 0–1, with their weights.
pub(crate) const GAUSS_4: [(f64, f64); 4] = [
    (0.069_431_844_202_973_7, 0.173_927_422_568_726_9),
    (0.330_009_478_207_571_9, 0.326_072_577_431_273_1),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_1),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_9),
];

/// The longest part of an edge, in radii, that gets one set of Gauss points. The limit serves
/// filters that are not polynomials, and is half a lobe of Lanczos's.
const LONGEST_PART: f64 = 1.0 / 6.0;

/// The integral along a polygon's outline, for every pixel of a tile at once.
pub(crate) struct BoundaryIntegral {
    /// Each pixel's sum minus its right neighbour's. F is one for all the pixels left of a point's
    /// reach, so their differences are zero and cost nothing.
    differences: Box<Grid<f64>>,
    /// Where the current edge is split, as fractions of its length.
    splits: Vec<f64>,
}

impl Default for BoundaryIntegral {
    fn default() -> Self {
        Self { differences: Grid::boxed(0.0), splits: Vec::new() }
    }
}

impl BoundaryIntegral {
    /// Adds `scale` times the term of one edge of a polygon that winds clockwise on the screen.
    pub fn add_edge(&mut self, kernel: &Kernel, from: DVec2, to: DVec2, scale: f64) {
        if from.y == to.y {
            return;
        }
        self.splits.clear();
        self.splits.extend([0.0, 1.0]);
        for axis in 0..2 {
            let (low, high) = (from[axis].min(to[axis]), from[axis].max(to[axis]));
            // In radii, a filter ends at ±1, the tent peaks at 0, and Mitchell's cubics meet at ±½.
            for knot in [-1.0, -0.5, 0.0, 0.5, 1.0] {
                let mut at =
                    (low - 0.5 - knot * kernel.radius).floor() + 1.5 + knot * kernel.radius;
                while at < high {
                    self.splits.push((at - from[axis]) / (to[axis] - from[axis]));
                    at += 1.0;
                }
            }
        }
        self.splits.sort_unstable_by(f64::total_cmp);
        self.splits.dedup();
        let parts_in_all = (to - from).abs().max_element() / (LONGEST_PART * kernel.radius);
        for index in 1..self.splits.len() {
            let (start, length) =
                (self.splits[index - 1], self.splits[index] - self.splits[index - 1]);
            let parts = (length * parts_in_all).ceil().max(1.0);
            for part in 0..parts as u32 {
                for (node, weight) in GAUSS_4 {
                    let point = from.lerp(to, start + length * (f64::from(part) + node) / parts);
                    let dy = scale * weight * length / parts * (to.y - from.y);
                    self.add_point(kernel, point, dy);
                }
            }
        }
    }

    /// Adds one Gauss point's `F(x)·f(y)·dy` to every pixel that it affects.
    fn add_point(&mut self, kernel: &Kernel, point: DVec2, dy: f64) {
        let (shape, radius) = (&kernel.shape, kernel.radius);
        // The first pixel whose centre is past a coordinate.
        let past = |at: f64| ((at + 0.5) as i32).clamp(0, SIDE as i32) as usize;
        let (first, end) = (past(point.x - radius).saturating_sub(1), past(point.x + radius));
        // This holds the 16 columns that the widest filter spans and the one to their left.
        let mut steps = [0.0; 20];
        let mut right = 0.0;
        for column in (first..end).rev() {
            let x = (point.x - 0.5 - column as f64) / radius;
            let integral = 0.5 + shape.cumulative.at(x.abs()).copysign(x);
            steps[column - first] = integral - right;
            right = integral;
        }
        for row in past(point.y - radius)..past(point.y + radius) {
            let along = shape.profile.at((point.y - 0.5 - row as f64).abs() / radius) * dy / radius;
            let line = &mut self.differences.0[row * SIDE..][first..end];
            for (difference, step) in line.iter_mut().zip(steps) {
                *difference += along * step;
            }
        }
    }

    /// Visits the volumes of a row, from right to left, and clears them. The range of columns must
    /// hold every pixel whose footprint reaches the polygon.
    pub fn take_row(
        &mut self,
        row: usize,
        [first, end]: [usize; 2],
        mut visit: impl FnMut(usize, f64),
    ) {
        let mut sum = 0.0;
        for pixel in (row * SIDE + first.saturating_sub(1)..row * SIDE + end).rev() {
            sum += std::mem::take(&mut self.differences[pixel]);
            if pixel >= row * SIDE + first {
                visit(pixel, sum);
            }
        }
    }
}
