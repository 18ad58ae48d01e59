//! Reads a kind of map for a block of points: chooses each point's taps and mipmap level, and then
//! has the [`Taps`] of one material after another read.

use fearless_simd::prelude::*;

use super::anisotropic::Spread;
use super::block::Request;
use super::points::{Points, Values, load, store};
use super::sampler::{Footprint, level_of_detail};
use super::surface::{Materials, Rows};
use super::taps::Taps;
use crate::base::simd::{Floats, Width, dispatch_sixteen, dispatch_widest};
use crate::scene::material::MapKind;
use crate::settings::TextureFilter;

/// A [`Spread`] for each point of a block.
#[derive(Default)]
pub(super) struct Spreads {
    uv: [Values; 2],
    sides: [Values; 4],
    splits: [Values; 2],
    pub level: Values,
}

impl Spreads {
    #[inline(always)]
    pub fn get<V: Floats>(&self, width: Width<V>, first: usize) -> Spread<V> {
        let [a, b, c, d] = load(width, &self.sides, first);
        Spread {
            uv: load(width, &self.uv, first),
            sides: [[a, b], [c, d]],
            splits: load(width, &self.splits, first),
            level: self.level.get(width.0, first),
        }
    }

    #[inline(always)]
    fn set<V: Floats>(&mut self, first: usize, spread: Spread<V>) {
        let Spread { uv, sides: [[a, b], [c, d]], splits, level } = spread;
        store(&mut self.uv, first, uv);
        store(&mut self.sides, first, [a, b, c, d]);
        store(&mut self.splits, first, splits);
        self.level.set(first, level);
    }
}

/// The reads of one kind of map.
#[derive(Default)]
pub(super) struct Reads {
    spreads: Spreads,
    /// The material of each point whose map is yet to be read, and otherwise −1.
    unread: Values,
}

impl Reads {
    /// Notes where the points from `first` on fall in their textures.
    #[inline(always)]
    pub fn ask<V: Floats>(&mut self, first: usize, footprint: Footprint<V>) {
        let [across, down] = footprint.sides();
        store(&mut self.spreads.uv, first, footprint.uv);
        store(&mut self.spreads.sides, first, [across[0], across[1], down[0], down[1]]);
    }

    /// Reads the textures at every point that was noted, and multiplies the `product` by `N` of
    /// their channels, from channel `FIRST` on.
    #[inline(never)]
    pub fn finish<const FIRST: usize, const N: usize>(
        &mut self,
        request: &Request,
        kind: MapKind,
        (points, materials): (&Points, &Values),
        taps: &mut Taps,
        product: &mut [Values],
    ) {
        let (job, mut is_spread) = (request.tile.job, false);
        self.unread = *materials;
        dispatch_widest!(job.simd, width => for first in points.vectors(width) {
            while let Some(material) = self.next_material(width, first) {
                taps.choose(width, &mut self.unread, material, first..points.padded_count());
                let Some(map) = job.scene.materials[material].map(kind) else { continue };
                if !std::mem::replace(&mut is_spread, true) {
                    self.spread(request, kind, points, materials);
                }
                taps.read::<FIRST, N>(job, map, &self.spreads, product);
            }
        });
    }

    #[inline(always)]
    fn next_material<V: Floats>(&self, width: Width<V>, first: usize) -> Option<usize> {
        Some(Materials::<V>::of(self.unread.get(width.0, first)).next()?.0)
    }

    /// Chooses every point's taps and level, which depend on no more of its map than the size.
    #[inline(never)]
    fn spread(&mut self, request: &Request, kind: MapKind, points: &Points, materials: &Values) {
        let job = request.tile.job;
        dispatch_sixteen!(job.simd, width => for first in points.vectors(width) {
            self.split(width, request, points, materials, first);
        });
        if job.uniforms.texture_filter == TextureFilter::Anisotropic {
            dispatch_widest!(job.simd, width => self.fit(width, request, kind, points));
            dispatch_sixteen!(job.simd, width => self.choose_levels(width, points));
        }
    }

    #[inline(always)]
    fn split<V: Floats>(
        &mut self,
        width: Width<V>,
        request: &Request,
        points: &Points,
        materials: &Values,
        first: usize,
    ) {
        let (uniforms, zero) = (&request.tile.job.uniforms, width.splat(0.0));
        let Spread { uv, sides: [[a, b], [c, d]], .. } = self.spreads.get(width, first);
        let scale = uniforms.footprint_scale;
        let sides = [[a * scale, b * scale], [c * scale, d * scale]];
        let one_tap = Spread { uv, sides, splits: [zero; 2], level: zero };
        let spread = match uniforms.texture_filter {
            TextureFilter::Nearest | TextureFilter::Bilinear => one_tap,
            TextureFilter::Trilinear => Spread { level: level_of_detail(sides), ..one_tap },
            TextureFilter::Anisotropic => {
                let (at, centre) =
                    (load(width, &points.at, first), load(width, &points.centre, first));
                let mut spread = Spread::new(uv, sides, [at[0] - centre[0], at[1] - centre[1]]);
                let is_read = materials.get::<_, V>(width.0, first).simd_ge(0.0);
                spread.splits.iter_mut().for_each(|split| *split = is_read.select(*split, zero));
                spread
            }
            TextureFilter::Feibush => unreachable!("that filter reads no taps"),
        };
        self.spreads.set(first, spread);
    }

    /// Keeps the taps within their charts. Each point's `level` becomes the coarsest it may read.
    #[inline(always)]
    fn fit<V: Floats>(
        &mut self,
        width: Width<V>,
        request: &Request,
        kind: MapKind,
        points: &Points,
    ) {
        for first in points.vectors(width) {
            let mut spread = self.spreads.get(width, first);
            if spread.splits[0].simd_gt(0.0).any_true() {
                spread.level = width.splat(f32::MAX);
                if request.tile.job.uniforms.has_charts {
                    let rows = request.surfaces.of_lanes(width, points, first);
                    spread.level = spread.keep_within(rows.chart_borders(kind));
                }
                self.spreads.set(first, spread);
            }
        }
    }

    #[inline(always)]
    fn choose_levels<V: Floats>(&mut self, width: Width<V>, points: &Points) {
        for first in points.vectors(width) {
            let mut spread = self.spreads.get(width, first);
            let is_split = spread.splits[0].simd_gt(0.0);
            if is_split.any_true() {
                spread.choose_level(is_split.select(spread.level, width.splat(0.0)));
                self.spreads.set(first, spread);
            }
        }
    }
}
