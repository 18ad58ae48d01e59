//! Reconstruction filters: the weight that each point around a pixel has in the pixel's colour.
//!
//! A [`Kernel`] is a filter's [`Shape`], tabulated once for a radius of one, and a radius to scale
//! by. The footprint is the square that reaches one radius each way from a pixel's centre.
//!
//! The edge filter finds a filter's volume over a polygon: [`radial`] for round filters, and
//! [`separable`] for the others. For `exact`, a [`meter`] applies either to all the pixels around a quad.

mod irregularity;
mod meter;
mod radial;
mod separable;
mod shape;

use std::f64::consts::PI;
use std::sync::Arc;

pub(crate) use irregularity::Irregularity;
pub(crate) use meter::{Measures, Meter};
pub(crate) use radial::{Edge, RightTriangles};
pub(crate) use separable::{BoundaryIntegral, GAUSS_4};
pub(crate) use shape::{Shape, Symmetry, TEXEL_TABLE_SIDE};

use crate::base::choice::choice;
use crate::base::error::{Error, Result};

/// The radii, in pixels, that a filter may have. At the largest, the apron leaves a tile only 48 of
/// its 64 pixels each way.
pub(crate) const RADII: std::ops::RangeInclusive<f64> = 0.05..=8.0;

choice! {
    /// A reconstruction filter. Each integrates to one.
    Filter, "filter" {
        /// A square, of radius 0.5 by default: the pixel's own area.
        Box = "box",
        /// Radial, `1 − r/R`, of radius 1 by default.
        Cone = "cone",
        /// Radial, with σ 0.5 and cut off at 4σ by default.
        Gaussian = "gaussian",
        /// Separable and linear, of radius 1 by default.
        Tent = "tent",
        /// Mitchell and Netravali's separable cubic with B = C = 1/3, of radius 2 by default.
        Mitchell = "mitchell",
        /// A separable windowed sinc with three lobes, of radius 3 by default.
        Lanczos = "lanczos",
        /// The separable four-term window, of radius 1.5 by default.
        BlackmanHarris = "blackman-harris",
    }
}

impl Filter {
    pub(crate) fn default_radius(self, sigma: f64) -> f64 {
        match self {
            Self::Box => 0.5,
            Self::Cone | Self::Tent => 1.0,
            Self::Gaussian => 4.0 * sigma,
            Self::Mitchell => 2.0,
            Self::Lanczos => 3.0,
            Self::BlackmanHarris => 1.5,
        }
    }

    /// The weight at the distance `t`, before it is normalised. `t` and `sigma` are in radii.
    fn weight(self, t: f64, sigma: f64) -> f64 {
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
        let cosine = |turns: f64| (turns * PI * t).cos();
        let x = 2.0 * t;
        match self {
            Self::Box => 1.0,
            Self::Cone | Self::Tent => 1.0 - t,
            Self::Gaussian => (-0.5 * (t / sigma).powi(2)).exp(),
            // These are Mitchell and Netravali's two cubics for B = C = 1/3, times 18.
            Self::Mitchell if x < 1.0 => (21.0 * x - 36.0) * x * x + 16.0,
            Self::Mitchell => ((36.0 - 7.0 * x) * x - 60.0) * x + 32.0,
            Self::Lanczos => sinc(3.0 * t) * sinc(t),
            Self::BlackmanHarris => {
                0.35875 + 0.48829 * cosine(1.0) + 0.14128 * cosine(2.0) + 0.01168 * cosine(3.0)
            }
        }
    }

    /// Tabulates the filter. `sigma` is the Gaussian's standard deviation, in radii.
    pub(crate) fn shape(self, sigma: f64) -> Shape {
        let shape = Shape::new(self.symmetry(), &|t| self.weight(t, sigma));
        shape.expect("every named filter has a positive integral")
    }

    fn symmetry(self) -> Symmetry {
        match self {
            Self::Cone | Self::Gaussian => Symmetry::Radial,
            _ => Symmetry::Separable,
        }
    }
}

/// A filter made from your own weighting function. It is tabulated when made, and scaled to
/// integrate to one, so a costly function draws as fast as a cheap one.
///
/// ```
/// # fn main() -> midline::Result<()> {
/// let mut settings = midline::Settings::default();
/// settings.method = midline::Method::Exact;
/// settings.custom_filter = Some(midline::CustomFilter::radial(1.5, |r| 2.25 - r * r)?);
/// settings.validate()
/// # }
/// ```
#[derive(Clone)]
pub struct CustomFilter(Kernel);

impl CustomFilter {
    /// A round filter. `weight` is given the distance in pixels, from 0 to `radius`.
    pub fn radial(radius: f64, weight: impl Fn(f64) -> f64) -> Result<Self> {
        Self::new(Symmetry::Radial, radius, &weight)
    }

    /// The filter `weight(|x|) · weight(|y|)`, with x and y in pixels, up to `radius`.
    pub fn separable(radius: f64, weight: impl Fn(f64) -> f64) -> Result<Self> {
        Self::new(Symmetry::Separable, radius, &weight)
    }

    pub(crate) fn kernel(&self) -> &Kernel {
        &self.0
    }

    fn new(symmetry: Symmetry, radius: f64, weight: &dyn Fn(f64) -> f64) -> Result<Self> {
        if let Some(fault) = radius_fault(radius) {
            return Err(Error::Settings(fault));
        }
        let shape = Shape::new(symmetry, &|t| weight(t * radius)).ok_or_else(|| {
            Error::Settings("a filter must be finite, and its integral must be positive".into())
        })?;
        Ok(Self(Kernel::new(Arc::new(shape), radius)))
    }
}

impl PartialEq for CustomFilter {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.shape, &other.0.shape)
    }
}

impl std::fmt::Debug for CustomFilter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("CustomFilter").field("radius", &self.0.radius).finish_non_exhaustive()
    }
}

/// A filter's shape, scaled to a radius in pixels.
#[derive(Clone)]
pub(crate) struct Kernel {
    pub shape: Arc<Shape>,
    pub radius: f64,
    /// How many pixels the filter's footprint reaches beyond its own pixel, on each side.
    pub apron: usize,
}

impl Kernel {
    pub fn new(shape: Arc<Shape>, radius: f64) -> Self {
        Self { shape, radius, apron: (radius - 0.5).ceil() as usize }
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shape, &other.shape) && self.radius == other.radius
    }

    /// Whether a pixel is just the mean over its own square.
    pub fn is_pixel_box(&self) -> bool {
        self.shape.is_box && self.radius == 0.5
    }

    /// The filter's weight per square pixel, at an offset in pixels from its centre.
    pub fn weight(&self, x: f64, y: f64) -> f64 {
        self.shape.weight(x / self.radius, y / self.radius) / (self.radius * self.radius)
    }

    /// The weights of a point, at (x, y) within its pixel, in the pixels around it. The weights
    /// come row by row, starting `apron` pixels up and to the left.
    pub fn spread(&self, [x, y]: [f64; 2]) -> impl Iterator<Item = f64> {
        let centres =
            move || (0..=2 * self.apron).map(|step| step as f64 - self.apron as f64 + 0.5);
        centres().flat_map(move |row| centres().map(move |column| self.weight(x - column, y - row)))
    }
}

pub(crate) fn radius_fault(radius: f64) -> Option<String> {
    let (least, most) = RADII.into_inner();
    (!RADII.contains(&radius))
        .then(|| format!("the filter's radius must be from {least} to {most} pixels, not {radius}"))
}
