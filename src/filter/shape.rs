//! The tables of a weighting function, for a radius of one.

use std::f64::consts::TAU;

use super::RightTriangles;

/// How a weighting function of one variable makes a filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symmetry {
    /// `f(√(x² + y²))`
    Radial,
    /// `f(|x|) · f(|y|)`
    Separable,
}

/// The intervals of a [`Curve`]. Linear interpolation's error falls as the square of their number.
const STEPS: usize = 4096;

/// The side of the table that weights texels. It holds one quadrant, and a last row and column
/// of zeros for whatever falls outside.
pub(crate) const TEXEL_TABLE_SIDE: usize = 128;

/// A function on 0–1, sampled evenly and interpolated linearly.
#[derive(Default)]
pub(super) struct Curve(Vec<f64>);

impl Curve {
    fn new(value: impl FnMut(usize) -> f64) -> Self {
        Self((0..=STEPS).map(value).collect())
    }

    /// The value at `t`. Beyond 1 the curve keeps its last value.
    #[inline]
    pub fn at(&self, t: f64) -> f64 {
        let place = t.min(1.0) * STEPS as f64;
        let index = (place as i32 as usize).min(STEPS - 1);
        self.0[index] + (self.0[index + 1] - self.0[index]) * (place - index as i32 as f64)
    }

    /// Whether the curve ever jumps by over 1% of its peak, counting the drop to zero at its end.
    pub fn is_abrupt(&self) -> bool {
        let peak = self.0.iter().fold(0.0, |peak, value| value.abs().max(peak));
        let next = self.0[1..].iter().chain([&0.0]);
        self.0.iter().zip(next).any(|(from, to)| (to - from).abs() > peak / 100.0)
    }

    /// The integral from 0 of the curve times `factor(t)`, by Simpson's rule.
    pub fn integral(&self, factor: impl Fn(f64) -> f64) -> Self {
        let term = |step: f64| self.at(step / STEPS as f64) * factor(step / STEPS as f64);
        let mut sum = 0.0;
        Self::new(|step| {
            let (before, step) = (sum, step as f64);
            sum += (term(step) + 4.0 * term(step + 0.5) + term(step + 1.0)) / (6.0 * STEPS as f64);
            before
        })
    }
}

/// A filter of radius one that integrates to one.
pub(crate) struct Shape {
    pub symmetry: Symmetry,
    pub is_box: bool,
    pub has_negative_lobes: bool,
    /// The standard deviation along x of the weight's magnitude: the filter's effective width.
    pub spread: f64,
    /// The weighting function f, scaled so that the filter integrates to one.
    pub(super) profile: Curve,
    /// The integral from 0 of f(t), or of f(t)·t for a radial filter.
    pub(super) cumulative: Curve,
    /// Feibush's edge table, which only a radial filter has.
    pub right_triangles: Option<RightTriangles>,
    /// The weight at the middle of each cell of a grid over |x| and |y|. Three spare zeros follow,
    /// since a gather reads four entries at a time.
    pub texel_weights: Vec<f32>,
}

impl Shape {
    /// `None` unless the function is finite and has a positive integral.
    pub fn new(symmetry: Symmetry, weight: &dyn Fn(f64) -> f64) -> Option<Self> {
        let mut profile = Curve::new(|step| weight(step as f64 / STEPS as f64));
        let measure = |t: f64| if symmetry == Symmetry::Radial { TAU * t } else { 2.0 };
        let magnitude = Curve::new(|step| profile.0[step].abs());
        let (total, mass) =
            (profile.integral(measure).at(1.0), magnitude.integral(measure).at(1.0));
        // If the lobes all but cancel, dividing by their total would only magnify rounding.
        if !(mass.is_finite() && total > 1e-6 * mass && total.is_normal()) {
            return None;
        }
        profile.0.iter_mut().for_each(|value| *value /= total);
        let moment = magnitude.integral(|t| measure(t) * t * t).at(1.0) / mass;
        let is_radial = symmetry == Symmetry::Radial;
        let cumulative = profile.integral(|t| if is_radial { t } else { 1.0 });
        let mut shape = Self {
            symmetry,
            is_box: !is_radial && profile.0.iter().all(|&value| value == profile.0[0]),
            has_negative_lobes: mass > total * (1.0 + 1e-9),
            spread: if is_radial { moment / 2.0 } else { moment }.sqrt(),
            right_triangles: is_radial.then(|| RightTriangles::new(&profile, &cumulative)),
            profile,
            cumulative,
            texel_weights: Vec::new(),
        };
        let middle = |cell: usize| (cell as f64 + 0.5) / (TEXEL_TABLE_SIDE - 1) as f64;
        shape.texel_weights = (0..TEXEL_TABLE_SIDE * TEXEL_TABLE_SIDE + 3)
            .map(|cell| {
                shape.weight(middle(cell % TEXEL_TABLE_SIDE), middle(cell / TEXEL_TABLE_SIDE))
                    as f32
            })
            .collect();
        Some(shape)
    }

    /// The weight along one axis, or along the radius, at evenly spaced points from 0 to 1.
    pub fn profile(&self) -> &[f64] {
        &self.profile.0
    }

    /// Whether the filter is radial and yet equals f(x)·f(y) within its rim, as the Gaussian does.
    pub fn is_round_product(&self) -> bool {
        let weight = |x: f64, y: f64| self.weight(x, y) / self.profile.at(0.0);
        let mut places = (0..64 * 64).map(|k| (f64::from(k % 64) / 63.0, f64::from(k / 64) / 63.0));
        self.symmetry == Symmetry::Radial
            && places.all(|(x, y)| {
                x * x + y * y >= 1.0
                    || (weight(x, y) - weight(x, 0.0) * weight(0.0, y)).abs() < 1e-6
            })
    }

    /// The nearest entry of `texel_weights`.
    #[inline(always)]
    pub fn texel_weight(&self, x: f32, y: f32) -> f32 {
        let last = (TEXEL_TABLE_SIDE - 1) as f32;
        let cell = |at: f32| (at.abs() * last).min(last) as i32 as usize;
        self.texel_weights[cell(y) * TEXEL_TABLE_SIDE + cell(x)]
    }

    pub fn weight(&self, x: f64, y: f64) -> f64 {
        let along = |t: f64| if t <= 1.0 { self.profile.at(t) } else { 0.0 };
        match self.symmetry {
            Symmetry::Radial => along((x * x + y * y).sqrt()),
            Symmetry::Separable => along(x.abs()) * along(y.abs()),
        }
    }
}
