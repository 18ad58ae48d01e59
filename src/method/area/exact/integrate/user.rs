//! The integrator's steps that differ for a [user's shader](crate::method::area::exact::user).

use glam::Vec4;

use super::{FEW_PATCHES, Integrator, MOST_PATCHES, PATCH_WORK, SPLIT_WORK};
use crate::base::simd::LANES;
use crate::method::area::exact::factor_means::QuadMean;
use crate::method::area::exact::quad::Quad;
use crate::method::area::exact::user::{Estimate, UserIntegrand};
use crate::raster::Tile;
use crate::scene::material::MapKind;
use crate::shade::Shader;

/// Masks are cut before any value is known, finely enough for values up to this.
const SUPPOSED_PEAK: f32 = 4.0;

/// The work that is charged for splitting a patch: its four parts, whose points are far dearer than
/// those of midline's own shading.
const WORK_OF_SPLIT: f32 = 8.0 * PATCH_WORK;

/// A smaller patch is not split, since its parts could be lost in rounding.
const LEAST_AREA: f64 = 1e-10;

/// A wide filter's residual is left out if it cannot reach this fraction of the quota.
const NEGLIGIBLE: f32 = 0.02;

/// Errors are not spread evenly over a pixel, and a wide filter may weight the larger ones more.
const UNEVEN: f32 = 1.3;

impl Integrator<'_> {
    /// Cuts each quad of the batch into patches, or splits it if the patches would be too many.
    pub(super) fn cut_all(&mut self, tile: &Tile, shader: &mut Shader, batch: &[Quad]) {
        let mut first = 0;
        while let Some(layer) = self.means.layers.get(first) {
            let (quad, rest) = (&batch[layer.quad as usize], &self.means.layers[first..]);
            let own = &rest[..rest.iter().take_while(|it| it.quad == layer.quad).count()];
            let found = QuadMean {
                layers: first..first + own.len(),
                squares: own.iter().map(|it| it.squares).sum(),
                is_forced: own.iter().flat_map(|it| &it.levels).any(|level| level.is_forced),
                is_cut_out: own.iter().any(|it| it.maps[MapKind::Opacity as usize].range > 0.0),
                peak: SUPPOSED_PEAK,
                ..QuadMean::default()
            };
            let most = (quad.work / PATCH_WORK).max(FEW_PATCHES * own.len() as f32);
            if found.is_forced || found.squares > most {
                self.means.layers[first].is_uncut = true;
                self.waiting_patches
                    .push(Quad { layers: [first as u32, found.layers.end as u32], ..*quad });
            } else if found.squares > MOST_PATCHES && quad.work >= SPLIT_WORK {
                quad.quarter(&mut self.waiting);
            } else {
                let misplaced = self.cut_into_patches(tile, quad, &found, 0.0);
                let Some(user) = &mut self.user else { return };
                user.misplaced[quad.pixel as usize] += misplaced as f32;
            }
            self.integrate_patches(tile, shader, self.group_size());
            first = found.layers.end;
        }
    }

    /// Accepts a patch of the group that is nearly flat, or nearly a plane. A wide filter's volume and
    /// first moments then weight the patch, and its points need no weights.
    fn spread_if_planar(
        &mut self,
        tile: &Tile,
        user: &mut UserIntegrand,
        (index, patch): (usize, &Quad),
        Estimate { error, range, .. }: Estimate,
        allowance: f32,
    ) -> bool {
        let (gain, irregularity) = (self.gain(false) * UNEVEN, &self.wide.irregularity);
        let of_means = irregularity.of_means * patch.size();
        let (mut per_plane, mut of_plane) = (None, 0.0);
        if error <= allowance && range * gain * of_means > NEGLIGIBLE * self.budget.quota() {
            if irregularity.has_round_step {
                return false;
            }
            let (per_slope, [rest, slope]) =
                (self.wide.error_of_gradient(patch, 1.0), user.fit_planes(index, patch));
            (per_plane, of_plane) =
                (Some([of_means, per_slope]), (rest * of_means + slope * per_slope) * gain);
        }
        // Half of what is left of the allowance is kept for the pixel's other patches.
        let fits = error + 2.0 * of_plane <= allowance;
        if fits {
            self.budget.spend(patch, Vec4::ZERO, error + of_plane);
            user.spread(tile, index, patch, per_plane, &mut self.wide);
        }
        fits
    }

    /// Shades the last patches that wait, and accepts or splits each.
    pub(super) fn integrate_user_patches(
        &mut self,
        tile: &Tile,
        user: &mut UserIntegrand,
    ) -> Option<()> {
        let (mut group, mut layers) = (Vec::new(), 0);
        while layers < user.group_size()
            && let Some(patch) = self.waiting_patches.pop()
        {
            let probe_size = user.shader().probe_size_at(tile, patch.pixel as usize);
            if patch.size() > 1.001 * probe_size && patch.area > LEAST_AREA {
                patch.quarter(&mut self.waiting_patches);
            } else {
                layers += patch.layers().len();
                group.push(patch);
            }
        }
        user.shade((tile, &self.faces, &self.means.layers), &group)?;
        let gain = self.gain(false) * if self.is_wide { UNEVEN } else { 1.0 };
        let mut varied = Vec::new();
        for (index, patch) in group.iter().enumerate() {
            let (irregularity, size) = (&self.wide.irregularity, patch.size());
            // The thin band around a step has a long way to go if it draws only by its area.
            let width = (patch.area as f32).sqrt().max(0.1 * size);
            let allowance = self.budget.allowance_by_width(patch, width);
            let is_uncut = self.means.layers[patch.layers().start].is_uncut;
            let mut estimate = user.estimate(index, patch, is_uncut, [gain, 0.0]);
            if self.is_wide {
                let of_filter = irregularity.of_gauss(size, self.wide.is_between_knots(patch));
                if self.spread_if_planar(tile, user, (index, patch), estimate, allowance) {
                    continue;
                }
                estimate = user.estimate(index, patch, is_uncut, [gain, of_filter]);
            }
            let splits = &mut user.splits[patch.pixel as usize];
            let can_split = *splits as f32 * WORK_OF_SPLIT < self.work && patch.area > LEAST_AREA;
            if can_split && estimate.error > allowance {
                *splits += 1;
                match estimate.is_of_filter {
                    true => self
                        .wide
                        .split(&Quad { residual_before: 0.0, ..*patch }, &mut self.waiting_patches),
                    false => user.split(index, patch, estimate, &mut self.waiting_patches),
                }
                continue;
            }
            self.budget.spend(patch, Vec4::ZERO, estimate.error);
            if self.is_wide {
                varied.push(index);
                user.spread(tile, index, patch, None, &mut self.wide);
            } else {
                user.add(index, patch);
            }
        }
        for chosen in varied.chunks(LANES) {
            user.add_residuals(tile, &group, chosen, &mut self.gauss, &mut self.wide);
        }
        user.cut_steps(
            (tile, &self.faces, &self.means.layers),
            &mut self.store,
            &mut self.waiting_patches,
        )
    }
}
