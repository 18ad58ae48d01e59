//! Chooses the mipmap level that a quad is read from, and estimates the error of that choice.
//!
//! A coarser level keeps the texture's total light, but moves light by up to a texel. So a quad's
//! mean changes only by the light that crosses the quad's outline. If neighbouring texels are s
//! wide and differ by up to D, the next level moves up to D·s/4 across each unit of length. The
//! estimate assumes that such a step runs all along the quad's longest side:
//!
//! ```text
//!   error = Σ over the levels skipped of  D · s/4 · side / area
//! ```
//!
//! So a fine, faint texture that repeats many times can be read from a coarse level within the
//! tolerance. Other textures are read from the finest level, unless that exceeds the quad's work.

use std::ops::Add;

use crate::base::plane::{greater, lesser};
use crate::base::simd::Floats;
use crate::scene::material::{MapKind, TextureMap};
use crate::scene::texture::FULL;

/// A quad with no more squares than this is not worth the search for a level.
pub(super) const FEW_SQUARES: f32 = 48.0;

/// A quad with more squares than work is forced to a level at which its squares are this fraction
/// of its work. The quad will miss the tolerance anyway, so it may as well be quick.
const FORCED_FRACTION: f32 = 1.0 / 64.0;

/// The pixel's pool can often absorb an error of this many times the allowed one.
const NEARLY: f32 = 3.0;

/// A quad's size in a mipmap level, in squares. `T` may be a vector, with a quad in each lane.
#[derive(Clone, Copy)]
pub(super) struct Extent<T = f32> {
    /// The width and height of the bounding box.
    pub sides: [T; 2],
    pub longest_edge: T,
    pub area: T,
}

impl<T: Copy + Add<Output = T> + Add<f32, Output = T>> Extent<T> {
    /// About how many squares the quad touches.
    #[inline(always)]
    pub fn squares(self) -> T {
        self.area + self.sides[0] + self.sides[1] + 1.0
    }
}

impl<V: Floats> Extent<V> {
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Extent {
        let Self { sides: [across, up], longest_edge, area } = self;
        Extent {
            sides: [across[lane], up[lane]],
            longest_edge: longest_edge[lane],
            area: area[lane],
        }
    }
}

impl Extent {
    pub fn at_level(self, map: &TextureMap, level: usize) -> Self {
        let [across, up] = scale(map, level).map(|scale| scale as f32);
        Self {
            sides: [self.sides[0] * across, self.sides[1] * up],
            area: self.area * across * up,
            longest_edge: self.longest_edge * greater(across, up),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Choice {
    pub level: u8,
    /// The error that the level causes in the map's mean.
    pub error: f32,
    /// Whether the limit on work forced the level, whatever the error.
    pub is_forced: bool,
    /// Whether a forced level may have lost detail that correlates with another map's.
    pub hides_detail: bool,
    /// Whether the level was chosen, and its error counted, for a quad that this one was cut from.
    pub is_inherited: bool,
}

impl Choice {
    pub const FINEST: Self =
        Self { level: 0, error: 0.0, is_forced: false, hides_detail: false, is_inherited: false };
}

/// A level's width and height, as fractions of the finest level's.
pub(super) fn scale(map: &TextureMap, level: usize) -> [f64; 2] {
    let (own, finest) = (map.texture.levels[level], map.texture.levels[0]);
    [
        f64::from(own.width) / f64::from(finest.width),
        f64::from(own.height) / f64::from(finest.height),
    ]
}

/// The coarsest level whose error is within `allowed`, or a coarser one if it exceeds `work`.
pub(super) fn choose(
    map: &TextureMap,
    kind: MapKind,
    extent: Extent,
    allowed: f32,
    work: f32,
) -> Choice {
    let (texture, last) = (&map.texture, map.texture.levels.len() - 1);
    let is_alpha = kind == MapKind::Opacity;
    let full = if is_alpha { 1.0 } else { texture.peak };
    let per_area = extent.longest_edge / extent.area;
    let coarser = |choice @ Choice { level, error, .. }: Choice| {
        let step = texture.steps()[usize::from(level)][usize::from(is_alpha)];
        // The mean moves by at most the step itself, plus half a unit for the level's rounding.
        let moved = step * lesser((1u32 << level) as f32 * per_area / 4.0, 1.0) + 0.5;
        // A clamped map extends its edge texels without end, and each level has different ones.
        let moved = if map.is_clamped() { step } else { moved };
        Choice { level: level + 1, error: lesser(error + moved / FULL, full), ..choice }
    };
    let squares = |choice: Choice| extent.at_level(map, choice.level.into()).squares();
    let mut choice = Choice::default();
    while usize::from(choice.level) < last
        && squares(choice) > FEW_SQUARES / 4.0
        && coarser(choice).error <= allowed
    {
        choice = coarser(choice);
    }
    // A size of NaN counts as too large.
    let is_within = |choice: Choice, most: f32| squares(choice) <= greater(most, FEW_SQUARES);
    // If a level errs only a little too much, spend all the work there instead of forcing one.
    while usize::from(choice.level) < last
        && !is_within(choice, work)
        && coarser(choice).error <= NEARLY * allowed
    {
        choice = coarser(choice);
    }
    choice.is_forced = !is_within(choice, work);
    choice.hides_detail = choice.is_forced && allowed <= 0.0;
    while choice.is_forced
        && usize::from(choice.level) < last
        && !is_within(choice, work * FORCED_FRACTION)
    {
        choice = coarser(choice);
    }
    choice
}
