//! Decides whether each quad's mean colour is accurate enough, and if not, how to refine the quad.

mod moments;
mod quadrature;
mod user;

use glam::{DVec2, Vec2, Vec4};

use super::budget::{AHEAD, Budget};
use super::centroids::{self, Centroids, Outcome};
use super::dice::Dicer;
use super::faces::Faces;
use super::factor_means::{FactorMeans, QuadMean};
use super::filter_cells::Cell;
use super::gauss::Gauss;
use super::outlines::Outlines;
use super::patches::Patches;
use super::quad::Quad;
use super::retry::Retry;
use super::smooth_pixels::SmoothPixels;
use super::sums::Sums;
use super::user::UserIntegrand;
use super::wide::{Term, Wide};
use crate::base::grid::{PIXELS, corner_of};
use crate::base::simd::LANES;
use crate::method::area::subdivision::Corners;
use crate::raster::{Pixels, Tile};
use crate::shade::Shader;

/// Quads are averaged about this many layers at a time: enough to fill vectors with like sizes.
const BATCH: usize = 512;
/// A user's shader gets the points of one batch together, and likes them to be many.
const USER_BATCH: usize = 8192;

/// Once `stacks` is this long, all waiting quads are integrated, so that it can be cleared.
const MOST_LAYERS: usize = 1 << 16;

/// A pixel's work at a tolerance of 0.001, in texel reads: about a millisecond.
const WORK_PER_PIXEL: f64 = (1 << 18) as f64;
/// A small image has more texels per pixel, so its pixels divide this work, up to `MOST_WORK` each.
const WORK_PER_IMAGE: f64 = (1u64 << 35) as f64;
const MOST_WORK: f64 = (1 << 22) as f64;
/// A wide filter reads finer levels of a map than the box does, and gets this many times the work.
const WIDE_WORK: f32 = 4.0;
/// The work that is charged for one patch. A patch takes as long as 40 texel reads, but is charged
/// less because only patches can meet a tight tolerance.
const PATCH_WORK: f32 = 16.0;
/// A quad with less work is not split, since each part costs at least 20 texel reads.
const SPLIT_WORK: f32 = 256.0;

/// A quad whose work is spent may still be cut into this many patches for each of its layers.
pub(super) const FEW_PATCHES: f32 = 8.0;

/// Every patch may be quartered five times, for a highlight or a kink that lies within it.
const LEAST_PATCH_WORK: f32 = 1024.0 * PATCH_WORK;

/// A quad with more squares than this is split before it is cut into patches, to bound memory.
const MOST_PATCHES: f32 = 1024.0;

/// The fraction of a quad's allowance that may go to the outlines of its masks.
const FOR_OUTLINES: f32 = 0.25;

/// How a quad's colour was found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// As the product of its factors' means.
    Means,
    /// From Gauss points on patches.
    Gauss,
}

/// A quad or a patch, with its rule and its error estimate.
type Accepted = (Quad, Rule, f32);

enum Verdict {
    Accept {
        error: f32,
    },
    Split,
    /// Split along lines of equal depth, into this many strips.
    Strips(u32),
    /// `error` comes from the filter and from coarser mipmap levels, and adds to the patches' own.
    CutIntoPatches {
        error: f32,
    },
}

#[derive(Default)]
pub(super) struct Integrator<'a> {
    /// A user's shader to integrate, in place of midline's own shading.
    pub user: Option<Box<UserIntegrand<'a>>>,
    pub sums: Sums,
    /// The pixel being traced, and the quads and patches that were accepted under its filter.
    pub watched: Option<(usize, Vec<Accepted>)>,
    faces: Faces,
    /// The layers of the waiting quads, as indices into `faces`.
    stacks: Vec<u32>,
    waiting: Vec<Quad>,
    batch: Vec<Quad>,
    waiting_patches: Vec<Quad>,
    centroids: Centroids,
    /// Whether plain faces go to `centroids`. Cleared for a tile once most cells are refused.
    tries_centroids: bool,
    dicer: Dicer,
    store: Corners,
    means: FactorMeans,
    patches: Patches,
    outlines: Outlines,
    gauss: Box<Gauss>,
    wide: Wide,
    smooth_pixels: SmoothPixels,
    is_wide: bool,
    budget: Budget,
    /// The work allowed for a pixel.
    work: f32,
    /// The only pixels that are integrated, in a tile's second pass.
    retry: Option<Retry>,
    /// The background's brightest channel, which turns an error in alpha into an error in colour.
    backlight: f32,
}

impl Integrator<'_> {
    /// Integrates a tile. `polygons` gives its visible polygons to [`Self::add`], and is called a
    /// second time if a few pixels need more work.
    pub fn run(
        &mut self,
        tile: &Tile,
        shader: &mut Shader,
        pixels: &mut Pixels,
        mut polygons: impl FnMut(&mut dyn FnMut(&[DVec2], &[u32])),
    ) {
        self.begin(tile);
        loop {
            polygons(&mut |corners, triangles| self.add(tile, shader, corners, triangles));
            self.finish(tile, shader, pixels);
            if !self.begin_retry(tile) {
                break;
            }
        }
    }

    fn begin(&mut self, tile: &Tile) {
        let settings = tile.job.settings;
        self.sums.clear();
        self.retry = None;
        self.faces.begin(tile);
        self.tries_centroids = self.user.is_none() && centroids::applies(tile);
        self.is_wide = !tile.job.kernel.is_pixel_box();
        if self.is_wide {
            self.wide.prepare(tile);
        }
        self.means.has_moments = self.is_wide && !self.wide.irregularity.has_round_step;
        let (tolerance, [width, height]) =
            (settings.chosen_tolerance(), settings.size.map(f64::from));
        let work = (WORK_PER_IMAGE / (width * height)).clamp(WORK_PER_PIXEL, MOST_WORK);
        self.work = (work * (1e-3 / tolerance).max(1.0).sqrt()) as f32;
        self.work *= if self.is_wide { WIDE_WORK } else { 1.0 };
        self.budget.begin(tolerance as f32);
        self.backlight = Vec4::from(settings.background.rgba()).truncate().max_element();
        self.backlight = self.backlight.max(settings.background_image.is_some().into());
    }

    /// After [`Self::finish`]: returns whether the tile's polygons should all be added once more. A
    /// user's shader gets no retry under a wide filter, since its sums cannot be closed.
    fn begin_retry(&mut self, tile: &Tile) -> bool {
        let is_final = self.retry.is_some() || self.is_wide && self.user.is_some();
        if is_final || tile.job.progress.is_cancelled() {
            return false;
        }
        self.retry = Retry::of(tile, &self.sums.estimates, &self.budget.spent);
        let Some(retry) = &self.retry else { return false };
        (self.work, self.tries_centroids) = (self.work * retry.gain(), false);
        for pixel in 0..PIXELS {
            if retry.sums_again(pixel) {
                self.sums.reset(pixel);
                self.user.iter_mut().for_each(|user| user.reset(pixel));
            } else if self.is_wide {
                self.sums.close(pixel);
            }
            if retry.integrates_again(pixel) {
                self.budget.reset(pixel);
            }
        }
        if let Some((_, accepted)) = self.watched.as_mut().filter(|(own, _)| retry.sums_again(*own))
        {
            accepted.clear();
        }
        true
    }

    /// Adds a convex polygon in which these triangles show, from front to back.
    fn add(&mut self, tile: &Tile, shader: &mut Shader, corners: &[DVec2], triangles: &[u32]) {
        if self.retry.as_ref().is_some_and(|retry| !retry.is_near(corners)) {
            return;
        }
        let first = self.stacks.len() as u32;
        self.stacks.extend(triangles.iter().map(|&index| self.faces.place_of(tile, shader, index)));
        if let [face] = self.stacks[first as usize..]
            && self.tries_centroids
            && self.faces.all[face as usize].bounds.is_plain
        {
            self.stacks.pop();
            self.centroids.add(tile, face, corners);
            if self.centroids.cell_count() >= BATCH {
                self.settle_centroids(tile, shader);
            }
        } else {
            let (layers, first) = ([first, self.stacks.len() as u32], self.waiting.len());
            self.dicer.dice(corners, layers, self.work, &mut self.waiting);
            if let Some(user) = self.user.as_ref().map(|user| user.shader()) {
                let is_skipped = |quad: &mut Quad| user.skips(tile, quad.pixel as usize);
                self.waiting.extract_if(first.., is_skipped).for_each(drop);
            }
            if let Some(retry) = &self.retry {
                let is_done = |quad: &mut Quad| !retry.integrates_again(quad.pixel as usize);
                self.waiting.extract_if(first.., is_done).for_each(drop);
            }
        }
        if self.stacks.len() >= MOST_LAYERS {
            self.drain(tile, shader, 1);
        } else if self.waiting.len() >= self.batch_size() {
            self.drain(tile, shader, self.batch_size());
        }
    }

    fn batch_size(&self) -> usize {
        if self.user.is_some() { USER_BATCH } else { BATCH }
    }

    /// How many patches are integrated together.
    fn group_size(&self) -> usize {
        self.user.as_ref().map_or(LANES, |user| user.group_size())
    }

    fn finish(&mut self, tile: &Tile, shader: &mut Shader, pixels: &mut Pixels) {
        self.settle_centroids(tile, shader);
        self.drain(tile, shader, 1);
        self.smooth_pixels.finish(tile, &mut self.wide, &mut self.sums);
        match &self.user {
            Some(user) => user.finish(tile, &mut self.sums.estimates),
            None => self.sums.finish(tile, &self.budget.spent, pixels),
        }
    }

    /// Adds the cells of plain faces whose errors are small, and dices the other cells into quads.
    fn settle_centroids(&mut self, tile: &Tile, shader: &mut Shader) {
        let Self { centroids, faces, budget, sums, stacks, dicer, waiting, watched, .. } = self;
        let (work, quota) = (self.work, budget.quota());
        self.tries_centroids &=
            centroids.settle(tile, shader, faces, quota, |face, outcome| match outcome {
                Outcome::Accepted { cell, of, color, error } => {
                    let (pixel, triangle) =
                        (cell.pixel as usize, faces.all[face as usize].triangle);
                    sums.add(pixel, triangle, color.as_dvec4() * f64::from(cell.area));
                    budget.spend_quota(pixel, cell.area, error);
                    if let Some((_, accepted)) = watched.as_mut().filter(|(own, _)| *own == pixel) {
                        let quads = dicer.quads_in(of, cell.pixel);
                        accepted.extend(quads.into_iter().map(|quad| (quad, Rule::Means, error)));
                    }
                }
                Outcome::Refused(corners) => {
                    let first = stacks.len() as u32;
                    stacks.push(face);
                    dicer.dice(corners, [first, first + 1], work, waiting);
                }
            });
    }

    /// Integrates the waiting quads until fewer than `least` are left.
    fn drain(&mut self, tile: &Tile, shader: &mut Shader, least: usize) {
        let mut taken = std::mem::take(&mut self.batch);
        while self.waiting.len() >= least && !tile.job.progress.is_cancelled() {
            let (mut first, mut layers) = (self.waiting.len(), 0);
            while first > 0 && layers < self.batch_size() {
                first -= 1;
                layers += self.waiting[first].layers().len();
            }
            // Only the shorter part of the list is copied.
            taken.clear();
            let batch = if 2 * first < self.waiting.len() {
                std::mem::swap(&mut taken, &mut self.waiting);
                self.waiting.extend_from_slice(&taken[..first]);
                &taken[first..]
            } else {
                taken.extend(self.waiting.drain(first..));
                &taken[..]
            };
            if self.user.is_some() {
                self.means.average_maps(tile, &self.faces, &self.stacks, batch, true);
                self.cut_all(tile, shader, batch);
            } else {
                // A wide filter keeps a quarter of the allowance for the error that its weights cause.
                let (budget, fraction) =
                    (&self.budget, if self.is_wide { 0.75 } else { 1.0 } / self.gain(false));
                let coarsening = |quad: &Quad| budget.for_coarsening(quad) * fraction;
                self.means.run(tile, shader, &self.faces, &self.stacks, coarsening, batch);
                self.settle_all(tile, shader, batch);
            }
            self.integrate_patches(tile, shader, 1);
        }
        self.batch = taken;
        if self.waiting.is_empty() || tile.job.progress.is_cancelled() {
            self.waiting.clear();
            self.stacks.clear();
            self.means.inherited.clear();
        }
    }

    /// Accepts or refines each quad of the batch that `means` has just averaged.
    fn settle_all(&mut self, tile: &Tile, shader: &mut Shader, batch: &[Quad]) {
        let mut next = 0;
        while let Some(layer) = self.means.layers.get(next) {
            let (quad, face) = (&batch[layer.quad as usize], layer.face);
            // Most quads have one layer, and need nothing from their pixel's pool.
            if !self.is_wide
                && let Some(color) = self.means.alone(tile, &self.faces, quad, next)
                && color.error <= self.budget.quota()
            {
                let triangle = self.faces.all[face as usize].triangle;
                self.sums.add(quad.pixel as usize, triangle, color.value.as_dvec4() * quad.area);
                self.accept(tile, quad, Rule::Means, color.value, color.error);
                next += 1;
            } else {
                let found = self.means.composite(tile, &self.faces, next);
                next = found.layers.end;
                self.settle(tile, shader, quad, found);
            }
        }
    }

    /// The most by which the filter and the background can magnify an error in a quad's mean.
    #[inline(always)]
    fn gain(&self, is_cut_out: bool) -> f32 {
        let mass = if self.is_wide { self.wide.irregularity.mass } else { 1.0 };
        if is_cut_out { mass * (1.0 + self.backlight) } else { mass }
    }

    #[inline(always)]
    fn judge(&self, quad: &Quad, found: &QuadMean, gain: f32) -> Verdict {
        let QuadMean { color, squares, coarse_error, perspective_error, is_forced, .. } = *found;
        let allowance = self.budget.allowance(quad, color.value);
        let (mut error, mut of_gauss) = (color.error * gain, 0.0);
        if self.is_wide {
            let (irregularity, size) = (&self.wide.irregularity, quad.size());
            error += color.range * gain * (irregularity.of_means * size).min(1.0);
            of_gauss =
                color.range * gain * irregularity.of_gauss(size, self.wide.is_between_knots(quad));
        }
        if error <= allowance {
            return Verdict::Accept { error };
        }
        // Halving a quad's sides halves the error, so meeting the allowance takes excess² quads.
        let excess = error / allowance;
        let can_cut = !is_forced
            && squares <= (quad.work / PATCH_WORK).max(FEW_PATCHES * found.layers.len() as f32);
        let prefers_split = !can_cut
            || squares > MOST_PATCHES
            || excess * excess < 2.0 * (squares - 1.0)
            || of_gauss + coarse_error * gain > AHEAD * allowance;
        // Splitting cannot recover the detail that a coarser mipmap level has lost.
        let is_futile = is_forced && color.error < 2.0 * coarse_error;
        let can_split = quad.work >= SPLIT_WORK && !is_futile;
        // Perspective error is proportional to a strip's width, so `excess` strips are enough.
        let is_perspective = !self.is_wide
            && perspective_error > 0.6 * (error - coarse_error)
            && perspective_error > 0.3 * error;
        if can_split && is_perspective && (prefers_split || excess < squares) {
            Verdict::Strips((1.3 * excess).clamp(2.0, 8.0).round() as u32)
        } else if can_split && prefers_split {
            Verdict::Split
        } else if can_cut {
            Verdict::CutIntoPatches { error: of_gauss + coarse_error * gain }
        } else {
            Verdict::Accept { error: error.min(color.range * gain) }
        }
    }

    #[inline(always)]
    fn settle(&mut self, tile: &Tile, shader: &mut Shader, quad: &Quad, found: QuadMean) {
        if self.means.has_moments && self.settle_by_moments(tile, quad, &found) {
            return;
        }
        let gain = self.gain(found.is_cut_out);
        let mut verdict = self.judge(quad, &found, gain);
        if !matches!(verdict, Verdict::Accept { .. }) && !self.is_wide {
            let allowed = AHEAD * self.budget.allowance(quad, found.color.value);
            if let Some(error) = self.means.flatten(&self.faces, &found, allowed) {
                verdict = Verdict::CutIntoPatches { error };
            }
        }

        match verdict {
            Verdict::Accept { error } => {
                self.accept(tile, quad, Rule::Means, found.color.value, error);
                self.add_means(tile, quad, &found);
            }
            Verdict::Strips(count) => {
                let face = &self.faces.all[self.means.layers[found.layers.end - 1].face as usize];
                let depth = tile.triangles[face.triangle as usize].depth;
                let gradient = DVec2::new(depth.per_x, depth.per_y);
                quad.strips(gradient, count, &mut self.store, &mut self.waiting);
            }
            Verdict::Split => match self.stretch(tile, quad, &found) {
                Some(gradient) => quad.strips(gradient, 8, &mut self.store, &mut self.waiting),
                None if self.is_wide => self.wide.split(quad, &mut self.waiting),
                None => quad.quarter(&mut self.waiting),
            },
            Verdict::CutIntoPatches { error } => {
                // The error is spent first, since the means may draw on what is left of the pool.
                self.cut_into_patches(tile, quad, &found, error);
                if self.is_wide {
                    self.add_means(tile, quad, &found);
                }
                self.integrate_patches(tile, shader, LANES);
            }
        }
    }

    /// Cuts a quad along its maps' grids and its masks' outlines, and spends the `error` that its
    /// patches have in common. Returns the area that may be on the wrong side of an outline.
    #[inline]
    fn cut_into_patches(
        &mut self,
        tile: &Tile,
        quad: &Quad,
        found: &QuadMean,
        mut error: f32,
    ) -> f64 {
        let (gain, mut misplaced) = (self.gain(found.is_cut_out), 0.0);
        let quad = Quad { layers: [found.layers.start as u32, found.layers.end as u32], ..*quad };
        let (first, patches) = (self.waiting_patches.len(), &mut self.waiting_patches);
        self.patches.cut(tile, &self.faces, &self.means.layers, &quad, patches);
        if tile.job.uniforms.has_masks && found.is_cut_out {
            // An area on the wrong side of an outline errs by the step in colour there.
            let step = f64::from(found.peak * gain) / quad.area;
            let allowed = FOR_OUTLINES * self.budget.allowance(&quad, found.color.value);
            let layers = (tile, &self.faces, &self.means.layers[quad.layers()]);
            misplaced = self.outlines.cut(layers, f64::from(allowed) / step, (patches, first));
            error += (misplaced * step) as f32;
        }
        let quota = self.budget.spend_ahead(&quad, found.color.value, error);
        for patch in &mut self.waiting_patches[first..] {
            (patch.work, patch.quota) = (patch.work.max(LEAST_PATCH_WORK), quota);
        }
        misplaced
    }

    /// If a quad maps to a long, thin line in a texture, the screen direction along that line.
    /// Strips suit such a quad: a quarter would cross half the squares with a quarter of the work.
    fn stretch(&self, tile: &Tile, quad: &Quad, found: &QuadMean) -> Option<DVec2> {
        let layers = &self.means.layers[found.layers.clone()];
        let layer = layers.iter().find(|it| it.squares > MOST_PATCHES)?;
        let kind = layer.varied_kinds().next()?;
        let (_, projection) = self.faces.map(tile, layer.face, kind)?;
        let [of_u, of_v] = projection.gradients(quad.origin() + quad.middle());
        let longer = if of_u.length() > of_v.length() { of_u } else { of_v };
        (of_u.perp_dot(of_v).abs() * f64::from(quad.size()) < longer.length()).then_some(longer)
    }

    #[inline(always)]
    fn accept(&mut self, tile: &Tile, quad: &Quad, rule: Rule, color: Vec4, error: f32) {
        self.budget.spend(quad, color, error);
        if let Some((pixel, accepted)) = &mut self.watched
            && self.retry.as_ref().is_none_or(|retry| retry.sums_again(*pixel))
            && (quad.origin().as_vec2() - Vec2::from(corner_of(*pixel))).abs().max_element()
                <= tile.job.kernel.apron as f32
        {
            accepted.push((*quad, rule, error));
        }
    }

    /// Adds each layer of a quad as if the layer's colour were constant.
    #[inline(always)]
    fn add_means(&mut self, tile: &Tile, quad: &Quad, found: &QuadMean) {
        let layers = &self.means.layers[found.layers.clone()];
        if self.is_wide {
            self.means.terms.clear();
            self.means
                .terms
                .extend(layers.iter().map(|it| Term { color: it.color, ..Term::default() }));
            return self.add_terms(tile, quad, Cell::around(quad), found);
        }
        for layer in layers {
            let triangle = self.faces.all[layer.face as usize].triangle;
            self.sums.add(quad.pixel as usize, triangle, layer.color.as_dvec4() * quad.area);
        }
    }
}
