//! Arithmetic on the means of colours that vary over a region, with error bounds.

use glam::{Vec4, Vec4Swizzles};

/// The moments of an RGBA quantity f over a region: the means of f − f̄ times x, y, x², x·y and y²,
/// with x and y measured from the region's centroid.
pub(super) type Moments = [Vec4; MOMENTS];
pub(super) const MOMENTS: usize = 5;

/// A map's covariance with a linear ramp is at most 1/8 of the product of their ranges. It is also at
/// most that with the map's standard deviation times 8/√12 in place of its range.
pub(super) const RANGE_PER_DEVIATION: f32 = 2.31;

/// How an RGBA quantity changes for one pixel across, and for one down.
pub(super) type Gradient = [Vec4; 2];

/// What is known of an RGBA quantity over a region. The bounds hold for every channel.
#[derive(Clone, Copy, Default)]
pub(super) struct Mean {
    pub value: Vec4,
    /// A bound on the quantity's greatest value minus its least.
    pub range: f32,
    /// The true mean is within this of `value`.
    pub error: f32,
}

impl Mean {
    pub const ZERO: Self = Self { value: Vec4::ZERO, range: 0.0, error: 0.0 };
    pub const ONE: Self = Self { value: Vec4::ONE, ..Self::ZERO };

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            range: self.range + other.range,
            error: self.error + other.error,
        }
    }

    /// The mean of a product is the product of the means plus the covariance. The covariance is at
    /// most a quarter of the product of the ranges, as when both factors step in the same place.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let sizes = [largest(self.value), largest(other.value)];
        self.product(other, sizes, self.range * other.range / 4.0)
    }

    /// A texture times light, where neither alpha varies. The light is linear, to within its error.
    /// A linear ramp over a convex region strays from its mean by a quarter of its range on
    /// average, so the covariance has half the bound of [`Self::times`].
    #[inline(always)]
    pub fn lit_by(self, light: Self) -> Self {
        let sizes = [self.brightest(), light.brightest()];
        self.product(light, sizes, self.range * (light.range / 8.0 + light.error))
    }

    /// The largest of the mean red, green and blue.
    #[inline(always)]
    pub fn brightest(self) -> f32 {
        largest(self.value.xyzx())
    }

    /// The transmittance, 1 − alpha, in every channel.
    #[inline(always)]
    pub fn complement(self) -> Self {
        Self { value: Vec4::splat(1.0 - self.value.w), ..self }
    }

    #[inline(always)]
    fn product(self, other: Self, [own, its]: [f32; 2], covariance: f32) -> Self {
        Self {
            value: self.value * other.value,
            range: self.range * (its + other.range) + other.range * own,
            error: self.error * (its + other.error) + other.error * own + covariance,
        }
    }
}

/// The largest channel. This is quicker than `max_element`, which handles NaN.
#[inline(always)]
pub(super) fn largest(color: Vec4) -> f32 {
    let pairs = color.max(color.zwxy());
    pairs.max(pairs.yxwz()).x
}
