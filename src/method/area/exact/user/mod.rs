//! A user's shader as the integrand, in place of midline's own shading.
//!
//! The [integrator](super::integrate) dices the visible polygons, cuts them along texels and masks,
//! and divides the tolerance as it does for `exact`. But nothing bounds a black box, so no quad is
//! taken as a product of means. Every patch gets the points of a closed [`rule`], the shader gets
//! them in large batches through [`calls`], and a patch that fails is quartered or cut along
//! [`steps`]. A second pass returns to the pixels of the [`step_map`].

mod calls;
mod rule;
mod step_map;
mod steps;

use glam::{DVec2, DVec4, Vec2, Vec4};

use super::faces::Faces;
use super::filter_cells::Cell;
use super::gauss::{self, Gauss};
use super::layer::QuadLayer;
use super::quad::Quad;
use super::sums::{Sums, spread_errors};
use super::wide::{Term, Wide};
use crate::base::grid::{Grid, PIXELS};
use crate::base::simd::LANES;
use crate::filter::GAUSS_4;
use crate::method::area::subdivision::Corners;
use crate::raster::Tile;
use calls::Calls;
pub(crate) use calls::{ShaderFunction, UserShader};
use rule::{NODES, Rule, extremes};
pub(crate) use step_map::StepMap;
use steps::Step;

/// The most patches in one call of the shader, and the most numbers that the call should return.
const MOST_PATCHES: usize = 4096;
const MOST_VALUES: usize = 1 << 21;

/// Halving a smooth patch cuts its residuals eightfold, a kink's twofold and a step's not at all.
const SMOOTH_FALL: f32 = 5.0;

/// Each channel may also err by this fraction of the tolerance, relative to the patch's own mean.
const RELATIVE: f32 = 0.05;

/// What a group of patches is made of.
pub(super) type Layers<'a> = (&'a Tile<'a>, &'a Faces, &'a [QuadLayer]);

/// How far a patch's mean may be wrong.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    /// In the worst channel, relative to the channel's term of the pixel if that is over one.
    pub error: f32,
    /// Whether most of that error comes from the filter's weights.
    pub is_of_filter: bool,
    /// The widest range of any channel's values, measured as the error is.
    pub range: f32,
    channel: usize,
    /// The largest residual, and whether it is as far below its parent's as a smooth shader's is.
    residual: f32,
    is_smooth: bool,
}

/// One tile's integration of a user's shader. The last channel is alpha.
pub(super) struct UserIntegrand<'a> {
    calls: Calls<'a>,
    rule: Rule,
    channels: usize,
    /// For each patch of the group and each channel, the mean and the rule's two estimates of its
    /// error. The first becomes the estimate that counts.
    means: Vec<(f64, [f32; 2])>,
    /// For each channel of one patch: its gradient, the range of the rest, and its steepest slope.
    planes: Vec<(Vec2, [f32; 2])>,
    steps: Vec<Step>,
    /// The values and their errors, with four channels in each.
    sums: Vec<[Sums; 2]>,
    /// For each pixel and channel, the largest value met.
    peaks: Vec<f32>,
    tolerance: f32,
    /// For each pixel, the area that may be on the wrong side of a mask's outline.
    pub misplaced: Box<Grid<f32>>,
    /// How many patches have been split in each pixel.
    pub splits: Box<Grid<u32>>,
}

impl<'a> UserIntegrand<'a> {
    pub fn new(shader: &'a UserShader<'a>, tile: &Tile) -> Self {
        let channels = shader.channels + 1;
        Self {
            calls: Calls::new(shader, tile),
            rule: Rule::new(),
            channels,
            means: Vec::new(),
            planes: Vec::new(),
            steps: Vec::new(),
            sums: (0..channels.div_ceil(4)).map(|_| Default::default()).collect(),
            peaks: vec![0.0; PIXELS * channels],
            tolerance: tile.job.settings.chosen_tolerance() as f32,
            misplaced: Grid::boxed(0.0),
            splits: Grid::boxed(0),
        }
    }

    pub fn shader(&self) -> &'a UserShader<'a> {
        self.calls.shader
    }

    /// How many layers of patches to shade at once. The very first call only tries the shader out.
    pub fn group_size(&self) -> usize {
        match self.calls.shader.channels {
            0 => 1,
            channels => (MOST_VALUES / (NODES * channels)).clamp(LANES, MOST_PATCHES),
        }
    }

    pub fn reset(&mut self, pixel: usize) {
        self.sums.iter_mut().flatten().for_each(|sums| sums.reset(pixel));
        (self.misplaced[pixel], self.splits[pixel]) = (0.0, 0);
    }

    /// Shades a group of patches. `None` if the pass has been stopped.
    pub fn shade(&mut self, layers: Layers, group: &[Quad]) -> Option<()> {
        group.iter().for_each(|patch| self.calls.ask(layers, patch, &self.rule.on(patch).0));
        self.means.resize(group.len() * self.channels, (0.0, [0.0; 2]));
        self.calls.run(layers.0)
    }

    /// One channel at the nodes of a patch of the group.
    #[inline]
    fn values(&self, index: usize, channel: usize) -> [f64; NODES] {
        let all = &self.calls.values[index * NODES * self.channels..][..NODES * self.channels];
        std::array::from_fn(|node| all[node * self.channels + channel])
    }

    /// Finds the means of a patch of the group. An error in a mean grows by `gain` in the image,
    /// and the filter adds `of_filter` times the range of the values.
    pub fn estimate(
        &mut self,
        index: usize,
        patch: &Quad,
        is_uncut: bool,
        [gain, of_filter]: [f32; 2],
    ) -> Estimate {
        let (weights, own) = (self.rule.on(patch).1, index * self.channels);
        let mut worst = Estimate::default();
        for channel in 0..self.channels {
            let values = self.values(index, channel);
            let changes = weights.iter().zip(values).map(|(weight, it)| weight * (it - values[0]));
            let errors = self.rule.errors(&values);
            self.means[own + channel] = (values[0] + changes.sum::<f64>(), errors);
            worst.residual = worst.residual.max(errors[0]);
        }
        worst.is_smooth = worst.residual * SMOOTH_FALL < patch.residual_before;
        for channel in 0..self.channels {
            let (low, high) = extremes(&self.values(index, channel));
            let ((mean, errors), range) = (&mut self.means[own + channel], (high - low) as f32);
            // Between the points of an uncut patch lie texels that were never read.
            let of_shader =
                if is_uncut { range / 4.0 } else { errors[usize::from(worst.is_smooth)] };
            errors[0] = of_shader + range * of_filter;
            let (size, area) = (mean.abs() as f32, patch.area as f32);
            let scale = (size * area).max(1.0);
            let error = (errors[0] * gain - RELATIVE * self.tolerance * size) / scale;
            worst.range = worst.range.max(range / scale);
            if error > worst.error {
                (worst.error, worst.channel) = (error, channel);
                worst.is_of_filter = range * of_filter > of_shader;
            }
            let peak = &mut self.peaks[patch.pixel as usize * self.channels + channel];
            *peak = peak.max(high.max(-low) as f32);
        }
        worst
    }

    /// Quarters a patch of the group, unless it shows a step. Then [`Self::cut_steps`] will cut it.
    pub fn split(&mut self, index: usize, patch: &Quad, estimate: Estimate, into: &mut Vec<Quad>) {
        let (places, values) = (self.rule.on(patch).0, self.values(index, estimate.channel));
        let patch = Quad { residual_before: estimate.residual, ..*patch };
        match Step::of(&patch, estimate.channel, &places, &values).filter(|_| !estimate.is_smooth) {
            Some(step) => self.steps.push(step),
            None => patch.quarter(into),
        }
    }

    /// Searches for all the group's steps together, and cuts their patches. The group's values are lost.
    pub fn cut_steps(
        &mut self,
        layers: Layers,
        store: &mut Corners,
        into: &mut Vec<Quad>,
    ) -> Option<()> {
        let Self { calls, steps, channels, .. } = self;
        for searched in [0..2, 2..3] {
            for _ in 0..steps::ROUNDS {
                for step in steps.iter() {
                    for bracket in &step.brackets[searched.clone()] {
                        let places: [_; steps::POINTS] =
                            std::array::from_fn(|k| bracket.point(k + 1));
                        calls.ask(layers, &step.patch, &places);
                    }
                }
                calls.run(layers.0)?;
                let mut all = calls.values.chunks_exact(steps::POINTS * *channels);
                for Step { brackets, channel, level, .. } in steps.iter_mut() {
                    for (bracket, values) in brackets[searched.clone()].iter_mut().zip(&mut all) {
                        let inner = std::array::from_fn(|k| values[k * *channels + *channel]);
                        bracket.narrow(inner, *level);
                    }
                }
                steps.extract_if(.., |step| !step.jumps()).for_each(|it| it.patch.quarter(into));
            }
            if searched.start == 0 {
                steps.iter_mut().for_each(Step::aim_at_bulge);
            }
        }
        for step in steps.drain(..) {
            if calls.shader.fine_probe_size.is_none() {
                calls.shader.steps.mark(layers.0, step.patch.pixel as usize);
            }
            step.cut(store, into);
        }
        Some(())
    }

    /// Fits a plane to each channel of a patch of the group. Returns the widest range of what is left,
    /// and the steepest slope, both measured as the [`Estimate`]'s error is.
    pub fn fit_planes(&mut self, index: usize, patch: &Quad) -> [f32; 2] {
        let (places, mut worst) = (self.rule.on(patch).0, [0.0f32; 2]);
        self.planes.clear();
        for channel in 0..self.channels {
            let values = self.values(index, channel);
            let gradient = rule::gradient(&places, &values);
            let rests: [_; NODES] =
                std::array::from_fn(|node| values[node] - gradient.dot(places[node]));
            let ((low, high), mean) =
                (extremes(&rests), self.means[index * self.channels + channel].0);
            let (rest, scale) = ((high - low) as f32, ((mean * patch.area).abs() as f32).max(1.0));
            let steepness = gradient.abs().max_element() as f32;
            worst = [worst[0].max(rest / scale), worst[1].max(steepness / scale)];
            self.planes.push((gradient.as_vec2(), [rest, steepness]));
        }
        worst
    }

    /// Adds the mean of a patch of the group, under the box filter.
    pub fn add(&mut self, index: usize, patch: &Quad) {
        let means = &self.means[index * self.channels..][..self.channels];
        for ([values, errors], means) in self.sums.iter_mut().zip(means.chunks(4)) {
            let own = four(means);
            values.add(patch.pixel as usize, 0, DVec4::from(own.map(|it| it.0)) * patch.area);
            errors.add(
                patch.pixel as usize,
                0,
                Vec4::from(own.map(|it| it.1[0])).as_dvec4() * patch.area,
            );
        }
    }

    /// The same under a wide filter. With `per_plane`, the planes that were fitted last are added too,
    /// and each errs by these multiples of its rest and of its slope.
    pub fn spread(
        &mut self,
        tile: &Tile,
        index: usize,
        patch: &Quad,
        per_plane: Option<[f32; 2]>,
        wide: &mut Wide,
    ) {
        wide.measure(tile, patch, Cell::around(patch), per_plane.is_some());
        let means = &self.means[index * self.channels..][..self.channels];
        for (run, ([values, errors], means)) in
            self.sums.iter_mut().zip(means.chunks(4)).enumerate()
        {
            let own = four(means);
            let mut term = Term { color: own.map(|it| it.0 as f32).into(), ..Term::default() };
            let mut error = Vec4::from(own.map(|it| it.1[0]));
            if let Some([per_rest, per_slope]) = per_plane {
                let planes = four(&self.planes[4 * run..]);
                term.gradient = Some([0, 1].map(|axis| planes.map(|it| it.0[axis]).into()));
                error += Vec4::from(
                    planes.map(|(_, [rest, slope])| rest * per_rest + slope * per_slope),
                );
            }
            values.add_around(tile, patch.pixel, 0, wide.spread(tile, &term));
            let magnitudes = wide.spread(tile, &Term { color: error, ..Term::default() });
            magnitudes.as_flattened_mut().iter_mut().for_each(|it| *it = it.abs());
            errors.add_around(tile, patch.pixel, 0, magnitudes);
        }
    }

    /// Adds a wide filter's [residual](super::wide) for up to eight patches of the group. The
    /// filter has Gauss points of its own, at which the biquadratic stands in for the shader.
    pub fn add_residuals(
        &mut self,
        tile: &Tile,
        group: &[Quad],
        chosen: &[usize],
        gauss: &mut Gauss,
        wide: &mut Wide,
    ) {
        let patches: [Quad; LANES] =
            std::array::from_fn(|lane| group[chosen[lane.min(chosen.len() - 1)]]);
        gauss.place(tile, &patches);
        wide.weigh_nodes(tile, gauss);
        let blends: [_; gauss::NODES] = std::array::from_fn(|node| {
            rule::biquadratic(DVec2::new(GAUSS_4[node % 4].0, GAUSS_4[node / 4].0) * 2.0 - 1.0)
        });
        for first in (0..self.channels).step_by(4) {
            let mut bases = [[0.0; LANES]; 4];
            gauss.layers[0] = Default::default();
            for (lane, &index) in chosen.iter().enumerate() {
                for (k, channel) in (first..self.channels).take(4).enumerate() {
                    let values = self
                        .values(index, channel)
                        .map(|it| it - self.means[index * self.channels + channel].0);
                    for (node, blend) in blends.iter().enumerate() {
                        let value =
                            blend.iter().zip(&values).map(|(w, v)| w * v).sum::<f64>() as f32;
                        gauss.layers[0][node][k][lane] = value;
                        bases[k][lane] += value * gauss.weights[node][lane];
                    }
                }
            }
            wide.weigh_layer(tile, gauss, 0, &bases);
            let mut areas = [0.0; LANES];
            for (lane, patch) in patches.iter().enumerate().take(chosen.len()) {
                areas[lane] = patch.area as f32;
                if lane + 1 == chosen.len() || patches[lane + 1].pixel != patch.pixel {
                    let residuals = wide.residuals(std::mem::take(&mut areas));
                    self.sums[first / 4][0].add_around(tile, patch.pixel, 0, residuals);
                }
            }
        }
    }

    /// One channel of one pixel.
    pub fn value(&self, pixel: usize, channel: usize) -> f32 {
        self.sums[channel / 4][0].color(pixel)[channel % 4] as f32
    }

    /// Sets each pixel's estimate: that of its worst channel, relative to the value if it is over one.
    pub fn finish(&self, tile: &Tile, estimates: &mut Grid<f32>) {
        let mut of_masks = Grid::boxed(0.0);
        estimates.fill(0.0);
        for channel in 0..self.channels {
            if tile.job.uniforms.has_masks {
                for (pixel, error) in of_masks.0.iter_mut().enumerate() {
                    *error = self.misplaced[pixel] * self.peaks[pixel * self.channels + channel];
                }
                spread_errors(tile, &mut of_masks);
            }
            for (pixel, estimate) in estimates.0.iter_mut().enumerate() {
                let error = self.sums[channel / 4][1].color(pixel)[channel % 4] as f32;
                let scale = self.value(pixel, channel).abs().max(1.0);
                *estimate = estimate.max((error + of_masks[pixel]) / scale);
            }
        }
    }
}

/// The first four channels, padded with blanks.
fn four<T: Copy + Default>(channels: &[T]) -> [T; 4] {
    std::array::from_fn(|k| channels.get(k).copied().unwrap_or_default())
}
