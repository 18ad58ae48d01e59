//! Shades the whole pixels, which see a single triangle, in runs of eight side by side.

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, u32x8};

use super::block::Request;
use super::points::{BLOCK, Points};
use super::{Factors, FilterFootprint, Sampling, Shader};
use crate::base::grid::{Grid, RUNS, RUNS_PER_ROW, SIDE, corner_of};
use crate::base::simd::{Column, LANES, dispatch, ramp, splat};
use crate::raster::{NOTHING, Pixels, Tile};

/// The runs of a tile that are not empty, in two lists. An even run sees only the triangles of its
/// first and last pixel, and perhaps holes, so it needs just two surfaces. The rest are uneven.
///
/// The lists go down each column of runs in turn, so that two runs in one vector lie close
/// together.
#[derive(Default)]
pub(super) struct Runs {
    lists: [Column<u16, RUNS>; 2],
    counts: [usize; 2],
}

impl Runs {
    #[inline(always)]
    fn sort<S: Simd>(&mut self, simd: S, whole: &Grid<i32>, pixels: &mut Pixels) {
        let [mut even, mut uneven] = [0; 2];
        for turn in 0..RUNS {
            let run = turn % SIDE * RUNS_PER_ROW + turn / SIDE;
            let owners = whole.run(run);
            let all = i32x8::simd_from(simd, owners);
            let is_even =
                (all.simd_eq(owners[0]) | all.simd_eq(owners[LANES - 1]) | all.simd_eq(NOTHING))
                    .all_true();
            if all.simd_eq(NOTHING).all_true() {
                pixels.set_run(run, [[0.0; LANES]; 4]);
                continue;
            }
            // Writing to both lists costs less than a branch.
            (self.lists[0][even], self.lists[1][uneven]) = (run as u16, run as u16);
            even += usize::from(is_even);
            uneven += usize::from(!is_even);
        }
        self.counts = [even, uneven];
    }

    #[inline(always)]
    fn lists(&self) -> [&[u16]; 2] {
        [&self.lists[0].0[..self.counts[0]], &self.lists[1].0[..self.counts[1]]]
    }
}

impl Shader {
    pub(super) fn paint_whole(
        &mut self,
        tile: &Tile,
        whole: &Grid<i32>,
        sampling: Sampling,
        pixels: &mut Pixels,
    ) {
        if self.points.is_empty() {
            self.points.push(Points::default());
        }
        dispatch!(tile.job.simd, simd => {
            self.runs.sort(simd, whole, pixels);
            let [even, uneven] = self.runs.lists();
            for owners in even.iter().map(|&run| whole.run(run.into())) {
                self.surfaces.see(&[owners[0], owners[LANES - 1]]);
            }
            uneven.iter().for_each(|&run| self.surfaces.see(&whole.run(run.into())));
            self.surfaces.admit_seen(simd);
            self.surfaces.set_up(tile);
            self.paint_runs(simd, tile, whole, sampling, pixels);
        });
    }

    #[inline(always)]
    fn paint_runs<S: Simd>(
        &mut self,
        simd: S,
        tile: &Tile,
        whole: &Grid<i32>,
        sampling: Sampling,
        pixels: &mut Pixels,
    ) {
        let (surfaces, points) = (&self.surfaces, &mut self.points[0]);
        let request = Request {
            tile,
            surfaces,
            part: Factors::Opaque,
            mask: FilterFootprint::square(sampling.spacing),
            texels: None,
        };
        let [right, down] = sampling.offset.map(|offset| offset as f32);
        for (list, is_even) in self.runs.lists().into_iter().zip([true, false]) {
            for runs in list.chunks(BLOCK / LANES) {
                for (slot, &run) in runs.iter().enumerate() {
                    let owners = whole.run(run.into());
                    if is_even {
                        let first = u32x8::splat(simd, surfaces.known_start(owners[0]));
                        let last = u32x8::splat(simd, surfaces.known_start(owners[LANES - 1]));
                        let is_first = i32x8::simd_from(simd, owners).simd_eq(owners[0]);
                        points.starts.set_run(slot, is_first.select(first, last));
                    } else {
                        for (lane, owner) in owners.into_iter().enumerate() {
                            points.starts[slot * LANES + lane] = surfaces.known_start(owner);
                        }
                    }
                    let [x, y] = corner_of(usize::from(run) * LANES);
                    for place in [&mut points.at, &mut points.centre] {
                        place[0].set_run(slot, ramp(simd) + (x + right));
                        place[1].set_run(slot, [y + down; LANES]);
                    }
                }
                points.end_at(runs.len() * LANES);
                let [r, g, b, a] = self.block.shade(&request, points);
                for (slot, &run) in runs.iter().enumerate() {
                    // The holes of an even run were shaded as if they were on its last triangle.
                    let is_hole = i32x8::simd_from(simd, whole.run(run.into())).simd_eq(NOTHING);
                    let mut rgba = [r.run(slot), g.run(slot), b.run(slot), a.run(slot)];
                    for lanes in &mut rgba {
                        *lanes = is_hole.select(splat(simd, 0.0), (*lanes).simd_into(simd)).into();
                    }
                    pixels.set_run(run.into(), rgba);
                }
            }
        }
    }
}
