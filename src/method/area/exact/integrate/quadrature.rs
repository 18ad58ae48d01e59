//! Integrates patches by Gauss quadrature, and splits any patch whose error is too large.

use super::{Integrator, PATCH_WORK, Rule};
use crate::base::simd::LANES;
use crate::method::area::exact::flips::Flip;
use crate::method::area::exact::layer::QuadLayer;
use crate::method::area::exact::quad::Quad;
use crate::raster::Tile;
use crate::scene::material::MapKind;
use crate::shade::Shader;

impl Integrator<'_> {
    /// Integrates the waiting patches until fewer than `least` are left.
    pub(super) fn integrate_patches(&mut self, tile: &Tile, shader: &mut Shader, least: usize) {
        while self.waiting_patches.len() >= least {
            if let Some(mut user) = self.user.take() {
                if self.integrate_user_patches(tile, &mut user).is_none() {
                    self.waiting_patches.clear();
                }
                self.user = Some(user);
                continue;
            }
            let first = self.waiting_patches.len().saturating_sub(LANES);
            let (mut group, count) =
                ([self.waiting_patches[first]; LANES], self.waiting_patches.len() - first);
            group[..count].copy_from_slice(&self.waiting_patches[first..]);
            self.waiting_patches.truncate(first);
            self.gauss.integrate(tile, shader, &self.faces, &self.means.layers, &group[..count]);

            let mut accepted = [None; LANES];
            for (lane, patch) in group[..count].iter().enumerate() {
                let color = (0..patch.layers().len()).map(|rank| self.gauss.mean(rank, lane)).sum();
                let mut layers = self.means.layers[patch.layers()].iter();
                let is_cut_out = layers.any(|it| {
                    it.varied & MapKind::Opacity.bit() != 0
                        || self.faces.all[it.face as usize].bounds.needs_quadrature
                });
                let error = self.gauss.errors[lane]
                    * self.gain(is_cut_out)
                    * self.cancellation(tile, patch);
                if error > self.budget.allowance(patch, color) && patch.work >= 4.0 * PATCH_WORK {
                    self.split_patch(patch, self.gauss.flips[lane]);
                } else {
                    self.accept(tile, patch, Rule::Gauss, color, error);
                    accepted[lane] = Some(patch);
                }
            }
            self.add_patches(tile, accepted);
        }
    }

    /// The fraction of a patch's error that counts. Under a physical material's normal map, each
    /// texel has its own normals, so the errors of n texels differ in sign, and add up as √n.
    fn cancellation(&self, tile: &Tile, patch: &Quad) -> f32 {
        if !tile.job.uniforms.has_reflections {
            return 1.0;
        }
        let of_layer = |layer: &QuadLayer| {
            let is_bumpy = layer.varied & MapKind::Normal.bit() != 0
                && self.faces.all[layer.face as usize].bounds.reflectance[3] > 0.0;
            let map = self.faces.map(tile, layer.face, MapKind::Normal).filter(|_| is_bumpy);
            let Some(size) = map.map(|(map, _)| map.texture.levels[0]) else { return 1.0 };
            // A map that repeats also repeats its errors.
            let count = (layer.squares / layer.varied.count_ones() as f32)
                .min(size.width as f32 * size.height as f32);
            count.max(1.0).sqrt().recip()
        };
        self.means.layers[patch.layers()].iter().map(of_layer).fold(0.0, f32::max)
    }

    fn split_patch(&mut self, patch: &Quad, flip: Flip) {
        let (parts, store) = (&mut self.waiting_patches, &mut self.store);
        let first = parts.len();
        match flip {
            Flip::Across(gradient) => patch.strips(gradient.as_dvec2(), 5, store, parts),
            Flip::None | Flip::Winding => patch.quarter(parts),
        }
        if flip != Flip::None {
            // Only the parts on the flip will be split again, so each gets extra work.
            parts[first..].iter_mut().for_each(|part| part.work = patch.work * 0.4);
        }
    }

    /// Adds the accepted patches of the last `Gauss::integrate`, each given in its lane.
    fn add_patches(&mut self, tile: &Tile, patches: [Option<&Quad>; LANES]) {
        let depth = patches.iter().flatten().map(|patch| patch.layers().len()).max().unwrap_or(0);
        if self.is_wide && depth > 0 {
            self.wide.weigh_nodes(tile, &self.gauss);
        }
        for rank in 0..depth {
            let lanes = patches.iter().enumerate().filter_map(|(lane, &patch)| {
                Some((lane, patch?, self.means.layers[patch?.layers()].get(rank)?))
            });
            if self.is_wide {
                let mut bases = [[0.0; LANES]; 4];
                for (lane, _, layer) in lanes.clone() {
                    [bases[0][lane], bases[1][lane], bases[2][lane], bases[3][lane]] =
                        layer.color.into();
                }
                self.wide.weigh_layer(tile, &self.gauss, rank, &bases);
            }
            let mut lanes = lanes.peekable();
            let mut areas = [0.0; LANES];
            while let Some((lane, patch, layer)) = lanes.next() {
                let triangle = self.faces.all[layer.face as usize].triangle;
                if !self.is_wide {
                    let color = self.gauss.mean(rank, lane).as_dvec4() * patch.area;
                    self.sums.add(patch.pixel as usize, triangle, color);
                    continue;
                }
                // The patches of one face in one pixel are spread over its neighbours together.
                areas[lane] = patch.area as f32;
                let next = lanes.peek().map(|(_, patch, layer)| (patch.pixel, layer.face));
                if next != Some((patch.pixel, layer.face)) {
                    let colors = self.wide.residuals(std::mem::take(&mut areas));
                    self.sums.add_around(tile, patch.pixel, triangle, colors);
                }
            }
        }
    }
}
