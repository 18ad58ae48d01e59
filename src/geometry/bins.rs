//! Culls and clips faces, and sorts them into bins.

use glam::Vec4Swizzles;

use super::clip::{self, Clipped};
use super::slots::Seen;
use super::vertices::{NO_HOME, PREFETCH_DISTANCE, Vertex, outcode};
use super::view::ClipPoint;
use super::{ScreenPoint, Tiling, View};
use crate::base::simd::{each, prefetch};
use crate::settings::Cull;

/// Marks an entry as a triangle that clipping made.
pub(super) const CLIPPED: u32 = 1 << 31;

/// How many faces a run's three words have bits for.
const RUN: u32 = 96;

/// A triangle in a bin, or in a crowd a run of them.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// The frame's number for the face, or for the run's first face, and perhaps [`CLIPPED`].
    pub face: u32,
    /// The face's vertices in its mesh; or a bit for each face of the run that is in the bin; or, first, an
    /// index into [`Batch::clipped`].
    pub words: [u32; 3],
}

/// The bins of a run of consecutive faces. Reading the batches in turn gives file order.
#[derive(Default)]
pub(super) struct Batch {
    pub bins: Vec<Vec<Entry>>,
    pub clipped: Vec<Clipped>,
    /// For each bin, how many more triangles than entries it has.
    surplus: Vec<usize>,
}

/// Some consecutive faces of one instance, with its vertices on the screen.
pub(super) struct Faces<'a> {
    pub seen: Seen<'a>,
    /// The frame's number for the instance's face 0, and the first of its faces to bin.
    pub base: u32,
    pub first: u32,
    pub vertices: &'a [Vertex],
    /// Set for each of these faces.
    pub fronts: &'a mut [bool],
}

impl Batch {
    pub fn clear(&mut self, bins: usize) {
        self.bins.resize_with(bins, Vec::new);
        self.bins.iter_mut().for_each(Vec::clear);
        self.clipped.clear();
        self.surplus.clear();
        self.surplus.resize(bins, 0);
    }

    pub fn load(&self, bin: usize) -> usize {
        self.bins[bin].len() + self.surplus[bin]
    }

    #[inline(never)]
    pub fn add<const IN_RUNS: bool>(
        &mut self,
        faces: Faces,
        view: &View,
        tiling: &Tiling,
        cull: Cull,
    ) {
        let Faces { seen, base, first, vertices, fronts } = faces;
        let shows_backs = cull == Cull::None && seen.mesh.one_sided.is_empty();
        let triangles = &seen.mesh.triangles[first as usize..][..fronts.len()];
        for (turn, front) in fronts.iter_mut().enumerate() {
            if let Some(ahead) = triangles.get(turn + PREFETCH_DISTANCE) {
                ahead.iter().for_each(|&at| prefetch(vertices, at));
            }
            let (face, words) = (first + turn as u32, triangles[turn]);
            let corners @ [a, b, c] = each(|k| &vertices[words[k] as usize]);
            if (a.home ^ b.home) | (a.home ^ c.home) == 0 && a.home != NO_HOME {
                // Most triangles are small, and lie in one tile.
                *front = is_front([a.point, b.point, c.point]);
                if shows_backs || *front || seen.shows_back(cull, face) {
                    self.push::<IN_RUNS>(a.home as usize, [base, face], words);
                }
            } else if a.outcode & b.outcode & c.outcode & !outcode::GUARD != 0 {
                // All three vertices are outside one plane, so the whole face is.
                *front = false;
            } else if (a.outcode | b.outcode | c.outcode) & (outcode::NEAR | outcode::GUARD) == 0 {
                // The bounding box stops at the image's sides, so this face needs no clipping.
                *front = is_front([a.point, b.point, c.point]);
                if shows_backs || *front || seen.shows_back(cull, face) {
                    self.add_to_several::<IN_RUNS>(
                        tiling,
                        &corners,
                        [base, face],
                        &triangles[turn],
                    );
                }
            } else {
                *front = self.clip_and_add(&seen, [base, face], view, tiling, cull);
            }
        }
    }

    #[inline(always)]
    fn push<const IN_RUNS: bool>(&mut self, bin: usize, [base, face]: [u32; 2], words: [u32; 3]) {
        match IN_RUNS {
            true => self.add_to_run(bin, base, face),
            false => self.bins[bin].push(Entry { face: base + face, words }),
        }
    }

    /// It stands apart so that the loop over the small triangles keeps its values in registers.
    #[inline(never)]
    fn add_to_several<const IN_RUNS: bool>(
        &mut self,
        tiling: &Tiling,
        corners: &[&Vertex; 3],
        [base, face]: [u32; 2],
        words: &[u32; 3],
    ) {
        let points = each(|k| corners[k].point);
        tiling.for_each_reached(&points, |tile| self.push::<IN_RUNS>(tile, [base, face], *words));
    }

    /// Returns whether it is a front face.
    #[cold]
    fn clip_and_add(
        &mut self,
        seen: &Seen,
        [base, face]: [u32; 2],
        view: &View,
        tiling: &Tiling,
        cull: Cull,
    ) -> bool {
        let corners = seen.corners(face).map(|corner| view.clip_point(corner));
        let is_front = is_front_in_clip_space(corners);
        if is_front || seen.shows_back(cull, face) {
            clip::clip(view, corners, |part| {
                let entry = self.keep_clipped(part, base + face);
                tiling.for_each_reached(&part.points, |tile| self.bins[tile].push(entry));
            });
        }
        is_front
    }

    /// `base` is the frame's number for face 0 of the instance. No run spans two instances.
    #[inline(always)]
    pub fn add_to_run(&mut self, bin: usize, base: u32, face: u32) {
        let (entries, face) = (&mut self.bins[bin], base + face);
        // A clipped entry has a number beyond every face's.
        match entries.last_mut().filter(|run| run.face >= base && face.wrapping_sub(run.face) < RUN)
        {
            Some(run) => {
                let bit = face - run.face;
                run.words[bit as usize / 32] |= 1 << (bit % 32);
                self.surplus[bin] += 1;
            }
            None => entries.push(Entry { face, words: [1, 0, 0] }),
        }
    }

    /// Returns its entry, which is in no bin yet.
    pub fn keep_clipped(&mut self, part: Clipped, face: u32) -> Entry {
        self.clipped.push(part);
        Entry { face: CLIPPED | face, words: [self.clipped.len() as u32 - 1, 0, 0] }
    }
}

/// Whether a triangle winds counter-clockwise. Its signed area is then negative, as y points down.
#[inline(always)]
fn is_front([a, b, c]: [ScreenPoint; 3]) -> bool {
    (b - a).cross(c - a).z < 0.0
}

/// A vertex behind the eye has no place on the screen. The determinant of the homogeneous corners
/// gives the winding without one.
#[inline(always)]
pub(super) fn is_front_in_clip_space(corners: [ClipPoint; 3]) -> bool {
    let [p, q, r] = corners;
    p.xyw().dot(q.xyw().cross(r.xyw())) < 0.0
}
