//! Divides a pixel's tolerance among its quads.
//!
//! Each quad's mean colour may err by a fixed *quota*. The rest of the tolerance, and any unused
//! quota, forms a *pool* for the pixel. A quad's *allowance* is its quota plus what it may draw
//! from the pool, so a small, difficult quad beside easy ones is not refined needlessly.

use glam::Vec4;

use super::mean::largest;
use super::quad::Quad;
use crate::base::grid::Grid;
use crate::base::plane::{greater, lesser};

/// The quota and the initial pool, as fractions of the tolerance. The last tenth is kept for the
/// overdraft, rounding, and quads that are brighter than their pixel.
const QUOTA: f32 = 0.4;
const POOL: f32 = 0.5;

/// The fraction of a quad's allowance that may be spent before the quad is cut into patches.
pub(super) const AHEAD: f32 = 0.75;

/// An error under this fraction of the tolerance is accepted even if the pool is empty, or else
/// splitting along a kink would hardly end. Many such errors add up, so the limit falls tenfold
/// once the pool is overdrawn by `OVERDRAFT` of the tolerance.
const NEGLIGIBLE: f32 = 1e-5;
const OVERDRAFT: f32 = 0.05;

pub(super) struct Budget {
    tolerance: f32,
    pools: Box<Grid<f32>>,
    /// The error estimate of each pixel under the box filter.
    pub spent: Box<Grid<f32>>,
}

impl Default for Budget {
    fn default() -> Self {
        Self { tolerance: 0.0, pools: Grid::boxed(0.0), spent: Grid::boxed(0.0) }
    }
}

impl Budget {
    pub fn begin(&mut self, tolerance: f32) {
        self.tolerance = tolerance;
        self.pools.fill(POOL * tolerance);
        self.spent.fill(0.0);
    }

    pub fn reset(&mut self, pixel: usize) {
        (self.pools[pixel], self.spent[pixel]) = (POOL * self.tolerance, 0.0);
    }

    pub fn quota(&self) -> f32 {
        QUOTA * self.tolerance
    }

    /// The error that a quad's mean may have. `color` is an estimate of that mean.
    #[inline(always)]
    pub fn allowance(&self, quad: &Quad, color: Vec4) -> f32 {
        let area = quad.area as f32;
        self.allowance_by_width(quad, area.sqrt()) * brightness(area, color)
    }

    /// A quad draws in proportion to its width, so that a small quad cannot empty the pool.
    #[inline(always)]
    pub fn allowance_by_width(&self, quad: &Quad, width: f32) -> f32 {
        let pool = self.pools[quad.pixel as usize];
        let drawn = pool * lesser(1.5 * width, 1.0);
        let least = if pool > -OVERDRAFT * self.tolerance { NEGLIGIBLE } else { 0.1 * NEGLIGIBLE };
        quad.quota * self.quota() + greater(drawn, least * self.tolerance) / quad.area as f32
    }

    /// The error that a quad may spend on a coarser mipmap level. All quads of a batch ask before
    /// any draws on the pool, so each is offered less than its allowance.
    #[inline(always)]
    pub fn for_coarsening(&self, quad: &Quad) -> f32 {
        let (area, pool) = (quad.area as f32, greater(self.pools[quad.pixel as usize], 0.0));
        0.75 * self.quota() + (0.55 + 0.3 * area) * pool / area.sqrt()
    }

    /// Records the error of an accepted quad.
    #[inline(always)]
    pub fn spend(&mut self, quad: &Quad, color: Vec4, error: f32) {
        let area = quad.area as f32;
        // Few colours are over one, so this spares most quads a division.
        let relative = if color.x > 1.0 { error / brightness(area, color) } else { error };
        self.pools[quad.pixel as usize] += (quad.quota * self.quota() - relative) * area;
        self.spent[quad.pixel as usize] += error * area;
    }

    /// Records an error that is within the quota, over some area of a pixel.
    #[inline(always)]
    pub fn spend_quota(&mut self, pixel: usize, area: f32, error: f32) {
        self.pools[pixel] += (self.quota() - error) * area;
        self.spent[pixel] += error * area;
    }

    /// What is left in a pixel's pool.
    pub fn spare(&self, pixel: usize) -> f32 {
        greater(self.pools[pixel], 0.0)
    }

    /// Records an error of the whole pixel, which its pool pays.
    pub fn draw(&mut self, pixel: usize, error: f32) {
        self.pools[pixel] -= error;
        self.spent[pixel] += error;
    }

    /// Records an error common to all parts of a quad. Returns the fraction of the quota left.
    pub fn spend_ahead(&mut self, quad: &Quad, color: Vec4, error: f32) -> f32 {
        let quota = lesser(error / self.quota(), AHEAD * quad.quota);
        self.spend(&Quad { quota, ..*quad }, color, error);
        quad.quota - quota
    }
}

/// The factor by which the tolerance grows in a pixel that is brighter than one. The pixel's value
/// is not known yet, so the quad's own term stands in: its dimmest channel times its area, where a
/// small area counts as 1/16.
#[inline(always)]
fn brightness(area: f32, color: Vec4) -> f32 {
    greater(-largest(-color.with_w(f32::MAX)) * greater(area, 1.0 / 16.0), 1.0)
}
