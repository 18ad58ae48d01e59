//! Micropolygon pixels: pixels whose faces are too small to be measured on a midline.
//!
//! A midline measures an edge that crosses the pixel. Near a corner it is only roughly right, and
//! three rough edges around a tiny face enclose more, on average, than the face does: where they
//! pass one another, the face turns inside out and still counts. Point samples have no such bias.
//! So these pixels are multisampled, with more samples than they have subpixel areas.

use fearless_simd::prelude::*;
use glam::DVec2;

use super::EdgePixels;
use super::lattice::Lattice;
use super::pixel_list::{PixelBox, PixelSet, SetTable, columns, members};
use super::sampled_triangle::SampledTriangle;
use super::sampler::Sampler;
use super::samples::{SampleBuffer, Tallies, add_fragments};
use crate::base::grid::{SIDE, corner_of};
use crate::base::simd::{Floats, MOST_LANES, Width, set_bits};
use crate::raster::hi_z::Bounds;
use crate::raster::{Tile, Triangle, touched_box};
use crate::shade::Fragment;

/// A micropolygon has less area than a pixel, and spans at most this many columns and rows. The
/// sides of a longer sliver are so nearly parallel that their errors cancel.
const LONGEST: usize = 16;

/// A face with less area than this, in total or per pixel of its length, cannot stand for the whole
/// pixel. At half this value, a scanned model has nearly the error of 16× MSAA at some sizes.
const DENSE: f64 = 0.25;

pub(super) struct MicropolygonPixels {
    pub set: PixelSet,
    samples: SampleBuffer,
    sampler: Sampler,
    near: Vec<u32>,
    tallies: Tallies,
}

impl Default for MicropolygonPixels {
    fn default() -> Self {
        Self {
            set: [0; SIDE],
            samples: SampleBuffer::default(),
            sampler: Sampler::default(),
            near: Vec::new(),
            tallies: Tallies::default(),
        }
    }
}

/// The pixels in the bounding boxes of the micropolygons among some triangles.
#[inline(always)]
fn near_micropolygons(among: &[u32], boxes: &[PixelBox]) -> PixelSet {
    let mut set = [0; SIDE];
    for &index in among {
        let own = boxes[index as usize];
        let [left, top, right, bottom] = own.sides();
        if own.is_subpixel() && (right - left).max(bottom - top) <= LONGEST && top < bottom {
            // Most have one row or two, and then the loop is passed over.
            let columns = columns(left, right);
            set[top % SIDE] |= columns;
            set[(bottom - 1) % SIDE] |= columns;
            (top + 2..bottom).for_each(|below| set[(below - 1) % SIDE] |= columns);
        }
    }
    set
}

/// The longer side of a triangle's bounding box.
#[inline(always)]
fn longer_side(triangle: &Triangle) -> f32 {
    let [left, top, right, bottom] = triangle.bounding_box.to_array();
    (right - left).max(bottom - top)
}

/// Whether a triangle is too small or too thin to stand for a pixel.
#[inline(always)]
fn is_dense(triangle: &Triangle) -> bool {
    triangle.doubled_area().abs() < 2.0 * DENSE * f64::from(longer_side(triangle).max(1.0))
}

/// Visits the pixels of a set that lie in a bounding box.
#[inline(always)]
fn for_each_in_box(
    set: &PixelSet,
    [left, top, right, bottom]: [usize; 4],
    mut visit: impl FnMut(usize),
) {
    let in_box = columns(left, right);
    for (row, members) in (top..).zip(&set[top..bottom]) {
        for column in set_bits(members & in_box) {
            visit(row * SIDE + column);
        }
    }
}

impl MicropolygonPixels {
    /// Chooses the pixels near a micropolygon in which more than one face matters: edge pixels,
    /// pixels of a [`DENSE`] mesh, and pixels where the micropolygon is translucent.
    #[inline(always)]
    pub fn find<V: Floats>(
        &mut self,
        width: Width<V>,
        triangles: &[Triangle],
        edge_pixels: &mut EdgePixels,
        translucent: &[u32],
        lattices: &[Lattice; 2],
    ) {
        let mut fine = [0; SIDE];
        for indices in translucent.chunks(V::LEN) {
            PixelBox::note(indices, &Bounds::of(width, triangles, indices), &mut edge_pixels.boxes);
        }
        let near_opaque = near_micropolygons(&edge_pixels.hi_z.drawn, &edge_pixels.boxes);
        self.set = near_micropolygons(translucent, &edge_pixels.boxes);
        for (row, near_opaque) in near_opaque.into_iter().enumerate() {
            self.set[row] |= near_opaque & edge_pixels.marked[row];
            fine[row] = near_opaque & edge_pixels.marked_by_short_edges[row];
            for column in set_bits(near_opaque & !self.set[row]) {
                let owner = edge_pixels.depth_buffer.triangle[row * SIDE + column];
                let owner = triangles.get(owner as usize);
                self.set[row] |= u64::from(owner.is_some_and(is_dense)) << column;
            }
        }
        self.tallies.places.resize(self.tallies.places.len().max(triangles.len()), 0);
        self.samples.clear(&self.set, &fine, lattices);
    }

    #[inline(always)]
    pub fn lattice<'a>(&self, lattices: &'a [Lattice; 2], pixel: usize) -> &'a Lattice {
        &lattices[usize::from(self.samples.is_fine(pixel))]
    }

    /// Finds the nearest opaque triangle at every sample.
    #[inline(always)]
    pub fn draw<V: Floats>(
        &mut self,
        width: Width<V>,
        tile: &Tile,
        edge_pixels: &EdgePixels,
        lattices: &[Lattice; 2],
    ) {
        let Self { samples, sampler, near, .. } = self;
        let (mut set, EdgePixels { hi_z, boxes, .. }) = (self.set, edge_pixels);
        for among in [&hi_z.drawn, &hi_z.skipped] {
            if among.is_empty() || set == [0; SIDE] {
                continue;
            }
            SetTable::of(&set).find_near(boxes, among, near);
            // The back faces come last. Depths taken after the front faces cull most of them.
            let is_front = |&index: &u32| boxes[index as usize].is_front();
            let fronts = near.iter().rposition(is_front).map_or(0, |last| last + 1);
            for chosen in [&near[..fronts], &near[fronts..]] {
                sampler.draw(width, (tile, boxes, chosen), (&set, lattices), samples);
            }
            // A triangle that Hi-Z culled can show only where a sample is farther than Hi-Z
            // assumed.
            for pixel in members(&{ set }) {
                let is_occluded = hi_z.skipped_are_behind(pixel, samples.farthest(width, pixel));
                set[pixel / SIDE] &= !(u64::from(is_occluded) << (pixel % SIDE));
            }
        }
    }

    /// Visits the micropolygon pixels near a triangle, each with the subpixel areas in which no
    /// opaque face hides the triangle. The sample nearest an area's centre decides for that area.
    #[inline(always)]
    pub fn for_each_mask<V: Floats>(
        &self,
        width: Width<V>,
        tile: &Tile,
        index: u32,
        lattices: &[Lattice; 2],
        mut visit: impl FnMut(usize, u32),
    ) {
        let (triangle, mut ties) = (&tile.triangles[index as usize], tile.ties());
        let sampled = SampledTriangle::new(width.0, tile.triangles, index);
        for_each_in_box(
            &self.set,
            touched_box(width.0, triangle),
            #[inline(always)]
            |pixel| {
                let (lattice, mut masks) = (self.lattice(lattices, pixel), width.splat_word(0));
                let samples = self.samples.of(pixel);
                lattice.for_each_run(
                    width,
                    &sampled,
                    pixel,
                    #[inline(always)]
                    |first, covered, depths| {
                        let shows = samples[first / MOST_LANES].depth_test(
                            &mut ties,
                            (lattice, corner_of(pixel), first),
                            (index, covered, depths),
                        );
                        masks |= lattice.tally(width, first, shows)[1];
                    },
                );
                visit(pixel, masks.reduce_sum());
            },
        );
    }

    /// Each sample of a pixel, and the triangle that owns the sample.
    pub fn owners(&self, lattices: &[Lattice; 2], pixel: usize) -> Vec<(DVec2, Option<u32>)> {
        let lattice = self.lattice(lattices, pixel);
        let owners = self.samples.of(pixel).iter().flat_map(|samples| samples.owners.0);
        (0..)
            .map(|sample| lattice.place(sample))
            .zip(owners.map(|owner| owner.try_into().ok()))
            .collect()
    }

    /// Makes a fragment of the samples that each triangle owns in each pixel.
    #[inline(always)]
    pub fn collect_fragments<V: Floats>(
        &mut self,
        width: Width<V>,
        lattices: &[Lattice; 2],
        into: &mut Vec<Fragment>,
    ) {
        let mut tallies = std::mem::take(&mut self.tallies);
        for pixel in members(&self.set) {
            let lattice = self.lattice(lattices, pixel);
            let samples = self.samples.of(pixel);
            add_fragments(width, (pixel, lattice), samples, &mut tallies, into);
        }
        self.tallies = tallies;
    }
}
