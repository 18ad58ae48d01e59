//! The z-buffer that gives up one bit, and the rule that reads it.
//!
//! An edge pixel is blended with the colour under it, and flagged. If the next face there is
//! level with the first, the two abut: blending again would leave a line of the old colour
//! between them, so it is written directly.
//!
//! ```text
//!   silhouette          abutment
//!   +----\---+         +----\---+
//!   | new \  |         | 1st \2nd    blended twice, (1 − a)·a of the old colour would stay
//!   +------\-+         +------\-+
//! ```
//!
//! A finely divided surface takes many faces to fill a pixel, and at its silhouette never does. So
//! a face that abuts takes its area a out of the 1 − s that its neighbours have left:
//!
//! ```text
//!   colour ← (1 − t) · colour + t · new        t = a / (1 − s)
//! ```
//!
//! That leaves just 1 − s − a of the old colour. For the face that fills the pixel t is 1, which
//! is Evans's direct write.
//!
//! One neighbour that is missed leaves the old colour there for good. So a blended pixel keeps the
//! whole span of depth of the faces written over that colour, and a face may be level with any part.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x8};

use super::colors::Write;
use super::scan::Run;
use crate::base::grid::{Grid, corner_of};
use crate::base::simd::{set_bits, splat};
use crate::raster::{COPLANAR, Ties};

/// The lowest bit of a word says that the pixel holds a blend. The others are those of its depth.
const FLAG: u32 = 1;

/// Areas that differ by less than this are the same but for rounding.
const ROUNDING: f32 = 1.0 / (1 << 14) as f32;

/// Over a surface that was drawn earlier, a neighbour that is missed leaves a leak, so slopes count
/// this many times. Faces that lie behind and only come later get no such credit.
const OVER_A_SURFACE: f32 = 8.0;

#[derive(Default)]
pub(super) struct Buffer {
    words: Box<Grid<u32>>,
    /// The colour's alpha, which is s while some background shows. A full pixel has no use for it,
    /// so there it is 1 + s; or 2 + s, if it was filled from behind.
    alpha: Box<Grid<f32>>,
    /// How far a flagged pixel's surface reaches in depth, on either side of its word.
    half_span: Box<Grid<f32>>,
    /// The triangle that last wrote each word. It is kept only for [`Ties`], in the views that need it.
    writers: Box<Grid<u32>>,
}

/// What becomes of a face in each pixel of a run. In those of no mask it is hidden.
pub(super) struct Decisions<S: Simd> {
    /// It covers the pixel and is in front: an ordinary write, which clears the flag.
    pub write: mask32x8<S>,
    /// An edge in front: it is blended by its area, and sets the flag. If the flag was set
    /// already this is Evans's error, for nothing says which part of the pixel it hides.
    pub blend: mask32x8<S>,
    /// An abutment where only the background is mixed in: it is written into what is uncovered.
    pub abut_beside: mask32x8<S>,
    /// An abutment where another surface is mixed in: it is written over the pixel.
    pub abut_over: mask32x8<S>,
    /// It is behind a blended pixel, and shows in place of the background.
    pub behind: mask32x8<S>,
}

impl Buffer {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.words.fill(0);
        self.alpha.fill(0.0);
    }

    pub fn depth(&self, pixel: usize) -> f32 {
        f32::from_bits(self.words[pixel] & !FLAG)
    }

    pub fn is_flagged(&self, pixel: usize) -> bool {
        self.words[pixel] & FLAG != 0
    }

    pub fn alpha(&self, pixel: usize) -> f32 {
        self.alpha[pixel].min(1.0)
    }

    /// `None` if the run fails the plain depth test everywhere, and meets no flag.
    #[inline(always)]
    pub fn decide<S: Simd>(
        &self,
        run: &Run<S>,
        triangle: u32,
        ties: &mut Option<Ties>,
    ) -> Option<Decisions<S>> {
        let &Run { first_pixel, touches, area, depth, slope, least_reach, .. } = run;
        let words: u32x8<S> = self.words.get_from(area.simd, first_pixel);
        let (held, is_flagged) = (f32x8::from_bits(words & !FLAG), (words & FLAG).simd_ne(0));
        // Faces come in file order, so a tie goes to this one.
        let mut is_in_front = depth.simd_ge(held * (1.0 - COPLANAR));
        if let Some(ties) = ties {
            is_in_front =
                ties.correct(is_in_front, (triangle, touches), [depth, held], move |lane| {
                    let pixel = first_pixel + lane;
                    (self.writers[pixel], corner_of(pixel).map(|corner| f64::from(corner) + 0.5))
                });
        }
        if !(touches & (is_in_front | is_flagged)).any_true() {
            return None;
        }
        let alpha: f32x8<S> = self.alpha.get_from(area.simd, first_pixel);
        let (covers, has_room) = (area.simd_gt(1.0 - ROUNDING), alpha.simd_lt(1.0));
        // A face that covers the pixel has no neighbour in it, unless that is the merest sliver.
        let share = alpha - alpha.floor();
        let has_neighbour = !covers | share.simd_lt(2.0 * ROUNDING);
        let is_over = !has_room & alpha.simd_lt(2.0);
        let reach = is_over.select(least_reach + OVER_A_SURFACE * slope, least_reach + slope);
        let half_span: f32x8<S> = self.half_span.get_from(area.simd, first_pixel);
        let is_level = (depth - held).abs().simd_le(reach + half_span + held * COPLANAR);
        let abuts = touches & is_flagged & is_level & has_neighbour;
        let fits = has_room & (alpha + area).simd_lt(1.0 + ROUNDING);
        // A face that covers the pixel and lies within the span hides the surface that is mixed in.
        is_in_front |= covers & is_flagged & is_over & depth.simd_ge(held - half_span);
        let others = touches & !abuts;
        Some(Decisions {
            write: others & is_in_front & covers,
            blend: others & is_in_front & !covers,
            abut_beside: abuts & fits,
            abut_over: abuts & !fits,
            behind: others & !is_in_front & has_room,
        })
    }

    #[inline(always)]
    pub fn note_writer<S: Simd>(&mut self, run: &Run<S>, triangle: u32, decisions: &Decisions<S>) {
        let &Decisions { write, blend, abut_beside, abut_over, .. } = decisions;
        for lane in set_bits((write | blend | abut_beside | abut_over).to_bitmask()) {
            self.writers[run.first_pixel + lane] = triangle;
        }
    }

    /// Writes the words and the alphas, and returns what becomes of the colours.
    #[inline(always)]
    pub fn apply<S: Simd>(&mut self, run: &Run<S>, decisions: &Decisions<S>) -> Write<S> {
        let &Run { first_pixel, area, depth, span: [far, near], .. } = run;
        let &Decisions { write, blend, abut_beside, abut_over, behind } = decisions;
        let (simd, zero, one) = (area.simd, splat(area.simd, 0.0), splat(area.simd, 1.0));
        let (words, alpha): (u32x8<S>, f32x8<S>) =
            (self.words.get_from(simd, first_pixel), self.alpha.get_from(simd, first_pixel));
        let (covered, sum) = (alpha.min(1.0), alpha + area);
        let fills = sum.simd_gt(1.0 - ROUNDING);
        let left_by_neighbours = alpha.floor() + 1.0 - alpha;
        let closes = alpha.simd_lt(1.0) | area.simd_gt(left_by_neighbours - ROUNDING);
        let is_direct = write | abut_over & closes;

        // A face takes what is uncovered first. Only what is in front then dims the old colour.
        let weight = (abut_beside | behind).select(fills.select(one - covered, area), zero);
        let weight = blend.select(area, abut_over.select(area / left_by_neighbours, weight));
        let weight = is_direct.select(one, weight);
        let dims = write | abut_over | blend & fills;
        let keep = dims.select((one - weight) / covered.max(1e-9), one);

        let is_whole = is_direct | abut_beside & fills;
        let grown = (blend | abut_beside | abut_over | behind).select(sum, alpha);
        let grown = (blend & fills).select(area + 1.0, (behind & fills).select(alpha + 2.0, grown));
        self.alpha.set_from(first_pixel, is_whole.select(one, grown));

        let half_span: f32x8<S> = self.half_span.get_from(simd, first_pixel);
        let (held, is_mixed) = (f32x8::from_bits(words & !FLAG), blend | abut_over);
        let far = blend.select(far, far.min(held - half_span));
        let near = blend.select(near, near.max(held + half_span));
        self.half_span.set_from(first_pixel, is_mixed.select((near - far) * 0.5, half_span));
        let words = is_mixed.select(((far + near) * 0.5).to_bits() | FLAG, words);
        self.words.set_from(first_pixel, is_whole.select(depth.to_bits() & !FLAG, words));
        Write { keep, weight }
    }
}
