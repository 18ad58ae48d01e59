//! The quadrature rule for a shader of which nothing is known.
//!
//! ```text
//!   o-------o-------o     Nine points lie on a 3×3 grid that includes the patch's corners, so a
//!   |     x         |     straight step cannot cross the patch unseen. They give Simpson's rule.
//!   |            x  |
//!   o       o       o     Four more check the biquadratic through the nine. They stand like a
//!   |  x            |     pinwheel, so that no wave along an axis can match at all four.
//!   |         x     |
//!   o-------o-------o     error ≈ ½ · Σ |value − biquadratic| over the four
//! ```

use glam::{DVec2, DVec3};

use crate::base::plane::{greater, lesser};
use crate::method::area::exact::quad::Quad;

pub(super) const GRID: usize = 9;
pub(super) const NODES: usize = GRID + 4;

/// The grid's points along the patch's outline, in order.
pub(super) const RING: [usize; 8] = [0, 1, 2, 5, 8, 7, 6, 3];

/// The worst ratio of the error to the residuals' sum is 0.42 for a straight step and 0.47 for a
/// straight kink. For a smooth wave it is 0.035, beside the error of the rule's own correction.
const OF_ROUGH: f64 = 0.5;
const OF_SMOOTH: f64 = 0.06;

/// The pinwheel's first point, on a square from −1 to 1. It keeps those ratios low.
const ARM: DVec2 = DVec2::new(0.75, 0.4);

/// The grid stops this short of the outline, since a step often lies exactly on the outline.
const EXTENT: f64 = 1.0 - 1e-6;

pub(super) struct Rule {
    /// On a square from −1 to 1.
    places: [DVec2; NODES],
    /// Each weight on a parallelogram, and its rates of change with the slopes of the Jacobian.
    weights: [DVec3; NODES],
    /// This multiple of the mean residual makes up what Simpson's rule misses of x⁴ and y⁴.
    correction: f64,
    /// At each point of the pinwheel, the weights of the grid's values in the biquadratic.
    checks: [[f64; GRID]; 4],
}

/// The weights of the grid's values in the biquadratic, at a point of the square.
pub(super) fn biquadratic(at: DVec2) -> [f64; GRID] {
    let [across, down] =
        (at / EXTENT).to_array().map(|x| [x * (x - 1.0) / 2.0, 1.0 - x * x, x * (x + 1.0) / 2.0]);
    std::array::from_fn(|node| across[node % 3] * down[node / 3])
}

/// The gradient that gives the values' changes along the grid's middle row and middle column.
#[inline]
pub(super) fn gradient(places: &[DVec2; NODES], values: &[f64; NODES]) -> DVec2 {
    let (along, down) = (places[5] - places[3], places[7] - places[1]);
    (along.perp() * (values[7] - values[1]) - down.perp() * (values[5] - values[3]))
        / along.perp_dot(down)
}

/// The least and the greatest of some values.
#[inline]
pub(super) fn extremes(values: &[f64]) -> (f64, f64) {
    values
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), &it| (lesser(low, it), greater(high, it)))
}

impl Rule {
    pub fn new() -> Self {
        let pinwheel = [ARM, ARM.perp(), -ARM, -ARM.perp()];
        let checks = pinwheel.map(biquadratic);
        let squares = ARM * ARM;
        let correction =
            (1.0 / 3.0 - 1.0 / 5.0) / (squares - squares * squares).element_sum() * 2.0;
        let (mut places, mut weights) = ([DVec2::ZERO; NODES], [DVec3::ZERO; NODES]);
        let of_pinwheel = pinwheel.map(|at| at.extend(1.0) * correction / 4.0);
        places[GRID..].copy_from_slice(&pinwheel);
        weights[GRID..].copy_from_slice(&of_pinwheel);
        for node in 0..GRID {
            let (column, row) = (node % 3, node / 3);
            places[node] = (DVec2::new(column as f64, row as f64) - 1.0) * EXTENT;
            let simpson = [1.0, 4.0, 1.0][column] * [1.0, 4.0, 1.0][row] / 36.0;
            let expected = checks.iter().zip(of_pinwheel).map(|(check, it)| it * check[node]);
            weights[node] = places[node].extend(1.0) * simpson - expected.sum::<DVec3>();
        }
        Self { places, weights, correction, checks }
    }

    /// Where the nodes of a patch are in its pixel, and their weights, which add up to one.
    #[inline]
    pub fn on(&self, patch: &Quad) -> ([DVec2; NODES], [f64; NODES]) {
        let [a, b, c, d] = patch.corners;
        let (along, down, twist) = (b - a + (c - d), d - a + (c - b), a - b + (c - d));
        // The bilinear mapping's Jacobian is linear, and these are its slopes over its mean.
        let slopes = DVec2::new(along.perp_dot(twist), twist.perp_dot(down)) / along.perp_dot(down);
        let middle = patch.middle();
        let place = |DVec2 { x, y }| middle + (along * x + down * y + twist * (x * y)) / 4.0;
        (self.places.map(place), self.weights.map(|weight| weight.dot(slopes.extend(1.0))))
    }

    /// The estimates of the mean's error: if the values may have a kink or a step, and if not.
    #[inline]
    pub fn errors(&self, values: &[f64; NODES]) -> [f32; 2] {
        let residuals: [f64; 4] = std::array::from_fn(|k| {
            let expected = self.checks[k].iter().zip(values).map(|(w, v)| w * (v - values[0]));
            values[GRID + k] - values[0] - expected.sum::<f64>()
        });
        let sizes = residuals.iter().map(|it| it.abs()).sum::<f64>();
        let corrected = self.correction * residuals.iter().sum::<f64>().abs() / 4.0;
        [OF_ROUGH * sizes, OF_SMOOTH * sizes + corrected].map(|error| error as f32)
    }
}
