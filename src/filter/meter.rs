//! Measures a filter over a quadrilateral within one pixel, for all the pixels that it reaches.
//!
//! Those pixels are a square around the quad's own: its *neighbourhood*, kept row by row. For each
//! there are three integrals of the filter K, which together weight any linear colour exactly:
//!
//! ```text
//!   ∬ K          ∬ K·(x − x₀)        ∬ K·(y − y₀)
//!   volume       first moments about a point
//! ```

use fearless_simd::Level;
use glam::{DVec2, Vec2};

use super::Kernel;
use super::radial::RoundQuadrature;
use super::separable::ProductQuadrature;
use crate::base::simd::{Floats, LANES, MOST_LANES, Width};

/// A Gaussian's moments along x include its weight beyond the rim, which adds at most this much.
const BEYOND_RIM: f32 = 1e-4;

/// The volumes, and then the moments along x and along y. Each list has room to spare for a vector.
pub(crate) type Measures = [Vec<f32>; 3];

pub(crate) struct Meter {
    rule: Rule,
    neighbours: Neighbours,
    pub measures: Measures,
    /// About the most by which the moments of a quad one pixel wide err, summed over the neighbours.
    moment_error: f32,
}

enum Rule {
    Product(ProductQuadrature),
    Round(RoundQuadrature),
}

/// The centres of a neighbourhood's pixels, from the corner of the middle one.
pub(super) struct Neighbours {
    pub count: usize,
    /// Their x and y. The padding is out of every filter's reach.
    pub centres: [Vec<f32>; 2],
    radius: f32,
    is_round: bool,
}

impl Neighbours {
    /// Which of a vector of neighbours have filters that reach a bounding box.
    #[inline(always)]
    pub fn reach<V: Floats>(
        &self,
        width: Width<V>,
        first: usize,
        [low, high]: [Vec2; 2],
    ) -> V::Mask {
        let mut gaps = [width.splat(0.0); 2];
        for (axis, gap) in gaps.iter_mut().enumerate() {
            let centres = V::from_slice(width.0, &self.centres[axis][first..][..V::LEN]);
            *gap = gap.max(centres - high[axis]).max(-centres + low[axis]);
        }
        let [x, y] = [gaps[0] * gaps[0], gaps[1] * gaps[1]];
        if self.is_round { x + y } else { x.max(y) }.simd_lt(self.radius * self.radius)
    }
}

impl Meter {
    pub fn new(level: Level, kernel: &Kernel) -> Self {
        let width = 2 * kernel.apron + 1;
        let (count, room) = (width * width, (width * width + LANES).next_multiple_of(MOST_LANES));
        let centre = |place: usize, axis: usize| match place < count {
            true => [place % width, place / width][axis] as f32 - kernel.apron as f32 + 0.5,
            false => 1e3,
        };
        let mut meter = Self {
            rule: match ProductQuadrature::new(kernel) {
                Some(product) => Rule::Product(product),
                None => Rule::Round(RoundQuadrature::new(kernel)),
            },
            neighbours: Neighbours {
                count,
                centres: [0, 1].map(|axis| (0..room).map(|place| centre(place, axis)).collect()),
                radius: kernel.radius as f32,
                is_round: kernel.shape.right_triangles.is_some(),
            },
            measures: std::array::from_fn(|_| vec![0.0; room]),
            moment_error: 0.0,
        };
        // The trials have a corner near the filter's centre, so that a narrow filter meets them.
        let near = 0.5 + DVec2::new(0.15, 0.1) * kernel.radius.min(1.0);
        for others in
            [[[0.05, 1.0], [0.0, 0.07], [0.8, 0.0]], [[1.0, 0.3], [0.96, 1.0], [0.4, 0.95]]]
        {
            let [a, b, c] = others.map(DVec2::from);
            let error = meter.change_if_divided(level, [near, a, b, c]);
            meter.moment_error = meter.moment_error.max(4.0 * error);
        }
        if matches!(meter.rule, Rule::Product(_)) && meter.neighbours.is_round {
            meter.moment_error += BEYOND_RIM;
        }
        meter
    }

    /// Sets the `measures` of a clockwise, convex quad. The moments are set only if there is a point
    /// to take them `about`.
    #[inline]
    pub fn measure(&mut self, level: Level, corners: &[DVec2; 4], about: Option<DVec2>) {
        let Self { rule, neighbours, measures, .. } = self;
        match rule {
            Rule::Product(rule) => rule.measure(level, (corners, about), neighbours, measures),
            Rule::Round(rule) => rule.measure(level, (corners, about), neighbours, measures),
        }
    }

    /// How far the moments of a quad of some size may err, summed over the neighbours.
    #[inline]
    pub fn moment_error(&self, size: f32) -> f32 {
        // The second term is for the tables and for rounding.
        (self.moment_error * size * size + 2e-6) * size
    }

    /// How much a quad's moments change if they are added up from nine parts of the quad.
    fn change_if_divided(&mut self, level: Level, corners @ [a, b, c, d]: [DVec2; 4]) -> f32 {
        let point = |s: i32, t: i32| {
            let (s, t) = (f64::from(s) / 3.0, f64::from(t) / 3.0);
            a.lerp(b, s).lerp(d.lerp(c, s), t)
        };
        self.measure(level, &corners, Some(DVec2::splat(0.5)));
        let mut changes = self.measures.clone();
        for (s, t) in (0..9).map(|part| (part % 3, part / 3)) {
            let part = [point(s, t), point(s + 1, t), point(s + 1, t + 1), point(s, t + 1)];
            self.measure(level, &part, Some(DVec2::splat(0.5)));
            let parts = self.measures.iter().flatten();
            changes.iter_mut().flatten().zip(parts).for_each(|(change, own)| *change -= own);
        }
        changes[1..].iter().flat_map(|all| &all[..self.neighbours.count]).map(|it| it.abs()).sum()
    }
}

/// The least and the greatest x and y of a quad's corners.
#[inline(always)]
pub(super) fn bounds(&[a, b, c, d]: &[DVec2; 4]) -> [Vec2; 2] {
    [a.min(b).min(c.min(d)).as_vec2(), a.max(b).max(c.max(d)).as_vec2()]
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use glam::DVec3;

    use super::*;
    use crate::filter::Filter;

    /// The midpoint rule on a fine grid, which a bilinear map lays over the quadrilateral.
    fn summed([a, b, c, d]: [DVec2; 4], about: DVec2, weight: impl Fn(DVec2) -> f64) -> DVec3 {
        const STEPS: usize = 400;
        let term = |cell: usize| {
            let [s, t] = [cell % STEPS, cell / STEPS].map(|k| (k as f64 + 0.5) / STEPS as f64);
            let at = a.lerp(b, s).lerp(d.lerp(c, s), t);
            let area = (b - a).lerp(c - d, t).perp_dot((d - a).lerp(c - b, s));
            DVec3::new(1.0, at.x - about.x, at.y - about.y) * weight(at) * area
        };
        (0..STEPS * STEPS).map(term).sum::<DVec3>() / (STEPS * STEPS) as f64
    }

    #[test]
    fn volumes_and_moments_match_a_fine_sum() {
        let quads = [
            [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]],
            [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [1.0, 1.0]],
            [[0.0, 0.13], [0.37, 0.0], [0.91, 0.0], [0.0, 0.77]],
            [[1.0, 0.21], [1.0, 0.84], [0.58, 1.0], [0.07, 1.0]],
            [[0.1, 0.3], [0.9, 0.05], [0.7, 0.8], [0.2, 0.95]],
            [[0.0, 0.49], [1.0, 0.5], [1.0, 0.51], [0.0, 0.5]],
            [[0.5, 0.5], [0.81, 0.5], [0.81, 0.82], [0.5, 0.81]],
        ];
        let gaussians = [(0.5, 2.0), (0.21, 0.84), (0.4, 3.0), (0.8, 3.2), (0.5, 1.7)];
        let others = [
            (Filter::Cone, 1.0),
            (Filter::Cone, 2.3),
            (Filter::Tent, 1.02),
            (Filter::Mitchell, 2.0),
            (Filter::Lanczos, 3.0),
            (Filter::BlackmanHarris, 1.5),
        ];
        let all = gaussians.map(|(sigma, radius)| (Filter::Gaussian, sigma, radius)).into_iter();
        for (filter, sigma, radius) in all.chain(others.map(|(it, radius)| (it, 1.0, radius))) {
            let kernel = Kernel::new(Arc::new(filter.shape(sigma / radius)), radius);
            let mut meter = Meter::new(Level::new(), &kernel);
            for quad in quads.map(|quad| quad.map(DVec2::from)) {
                let about = quad.iter().sum::<DVec2>() / 4.0;
                meter.measure(Level::new(), &quad, Some(about));
                let mut of_moments = 0.0;
                for place in 0..meter.neighbours.count {
                    let [x, y] = meter.neighbours.centres.each_ref().map(|it| f64::from(it[place]));
                    let found = DVec3::from(meter.measures.each_ref().map(|it| it[place].into()));
                    let errors =
                        found - summed(quad, about, |at| kernel.weight(at.x - x, at.y - y));
                    assert!(
                        errors.x.abs() < 3e-6,
                        "{errors} at {x}, {y}: {filter} {radius} {quad:?}"
                    );
                    of_moments += errors.y.abs().max(errors.z.abs());
                }
                let [low, high] = bounds(&quad);
                let allowed = f64::from(meter.moment_error((high - low).max_element())) + 2e-6;
                assert!(allowed < 1e-3, "{allowed}: {filter} {radius}");
                assert!(
                    of_moments < allowed,
                    "{of_moments} of {allowed}: {filter} {radius} {quad:?}"
                );
            }
        }
    }
}
