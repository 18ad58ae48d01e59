//! How hard a filter is to integrate: the extra error where both the filter's weight and the colour
//! vary within a region.
//!
//! The errors are measured on the filter's own table, so they hold for a custom filter too.

use std::f64::consts::TAU;

use super::{GAUSS_4, Kernel, Symmetry};
use crate::base::sort;

/// Regions of the sizes 1, ½, ¼, … pixels are measured, this many in all.
const SIZES: usize = 9;

/// The reference integral applies the same rule to this many parts of a region. At a step in the
/// filter, the reference has an eighth of the rule's error.
const PARTS: u32 = 8;

/// Each error is summed over the whole filter, for a colour whose range in every region is one.
#[derive(Default)]
pub(crate) struct Irregularity {
    /// The integral of the weight's magnitude: one, unless the filter has negative lobes.
    pub mass: f32,
    /// The error of weighting only each region's mean colour, for regions one pixel wide.
    pub of_means: f32,
    /// The error of 4×4 Gauss points, for each size of region.
    of_gauss: [f32; SIZES],
    /// The error of 4×4 Gauss points if no knot crosses a region.
    between_knots: [f32; SIZES],
    /// The knots: the x or y, within a pixel, of each line along which some pixel's filter may have
    /// a kink or a step. A radial filter has no such straight lines.
    pub knots: Vec<f64>,
    /// Whether the filter has a step along a circle, where no plane can fit it.
    pub has_round_step: bool,
}

impl Irregularity {
    pub fn of(kernel: &Kernel) -> Self {
        let (radius, is_radial) = (kernel.radius, kernel.shape.symmetry == Symmetry::Radial);
        let profile = |x: f64| {
            if x.abs() <= radius { kernel.shape.profile.at(x.abs() / radius) / radius } else { 0.0 }
        };
        // The measure of all points at a distance: a ring, or two points of a separable profile.
        let ring = |x: f64| if is_radial { TAU * x.abs() / radius } else { 2.0 };
        let (mut mass, mut variation, step) = (0.0, 0.0, radius / 1024.0);
        for x in (0..=1024).map(|k| f64::from(k) * step) {
            mass += profile(x + step / 2.0).abs() * ring(x + step / 2.0) * step;
            variation += (profile(x + step) - profile(x)).abs() * ring(x + step);
        }
        // A separable filter has this error along each axis, times the mass along the other.
        let both_axes = if is_radial { 2.0 } else { 2.0 * mass };
        let error = |size: f64, ends: &mut dyn Iterator<Item = [f64; 2]>| {
            let cells =
                ends.map(|[from, to]| gauss_error(&profile, from, to) * ring(to.abs().max(size)));
            (cells.sum::<f64>() * both_axes) as f32
        };
        let mut irregularity = Self {
            mass: if is_radial { mass } else { mass * mass }.max(1.0) as f32,
            of_means: (variation * both_axes / 4.0) as f32,
            has_round_step: is_radial && kernel.shape.profile.is_abrupt(),
            ..Self::default()
        };
        for level in 0..SIZES {
            let size = 0.5f64.powi(level as i32);
            // The grid of regions is tried at a few arbitrary offsets, and the worst is kept.
            let grids = [0.13, 0.37, 0.5, 0.71, 0.94].map(|phase: f64| {
                let cells = 0..(radius / size).ceil() as i32 + 1;
                error(
                    size,
                    &mut cells.map(|k| [0.0, 1.0].map(|end| (f64::from(k) + end - phase) * size)),
                )
            });
            // A circle crosses the regions at every offset, so their errors add as random noise.
            let luck =
                if is_radial { (1.5 * (size / (TAU * radius)).sqrt()).min(1.0) } else { 1.0 };
            irregularity.of_gauss[level] = grids.into_iter().fold(0.0, f32::max) * luck as f32;
            let count = (radius / 2.0 / size).ceil();
            let mut halves = (0..2 * count as i32)
                .map(|k| [0.0, 1.0].map(|end| (f64::from(k) + end) * radius / 2.0 / count));
            irregularity.between_knots[level] = error(size, &mut halves);
        }
        if !is_radial {
            irregularity.knots = knots(kernel);
        }
        irregularity
    }

    /// The error of Gauss points on regions of this size.
    pub fn of_gauss(&self, size: f32, is_between_knots: bool) -> f32 {
        // The 1.001 allows for a halved size that rounding has left slightly too large.
        let level = (1..SIZES).take_while(|&level| size * (1 << level) as f32 <= 1.001).count();
        let measured =
            if is_between_knots { self.between_knots[level] } else { self.of_gauss[level] };
        // Even at a step the error falls in proportion to the size.
        measured * (size * (1 << (SIZES - 1)) as f32).min(1.0)
    }
}

/// The x, from 0 to 1 within a pixel, at which the profile of some pixel's filter may have a kink.
pub(super) fn knots(kernel: &Kernel) -> Vec<f64> {
    let within =
        [-1.0, -0.5, 0.0, 0.5, 1.0].map(|knot| (0.5 + knot * kernel.radius).rem_euclid(1.0));
    let mut knots = [&within[..], &[0.0, 1.0]].concat();
    sort::by(&mut knots, f64::total_cmp);
    knots.dedup();
    knots
}

/// The worst error of four Gauss points on the weight times a colour of low degree.
pub(super) fn gauss_error(weight: &impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    let mut differences = [0.0; 4];
    for (parts, sign) in [(1, 1.0), (PARTS, -1.0)] {
        for part in 0..parts {
            for (node, node_weight) in GAUSS_4 {
                let along = (f64::from(part) + node) / f64::from(parts);
                let mut term = sign * node_weight * (to - from) / f64::from(parts)
                    * weight(from + (to - from) * along);
                for difference in &mut differences {
                    *difference += term;
                    term *= along - 0.5;
                }
            }
        }
    }
    differences.into_iter().map(f64::abs).fold(0.0, f64::max)
}
