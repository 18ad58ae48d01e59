//! Occlusion culling: finds a few parts that hide much, and the depth behind which they hide all.
//!
//! It is conservative, so what it culls could not have shown. A [`Cover`] is the proof.

use fearless_simd::Level;
use glam::{DVec2, DVec3, UVec2, Vec3Swizzles, Vec4Swizzles};
use rayon::prelude::*;

use super::bins::is_front_in_clip_space;
use super::clip::{self, GUARD_BAND, WHOLE_FACE};
use super::cover::{BLOCKS, Blocks, Cover, DEPTH_MARGIN, Footprint, Proof};
use super::slots::Seen;
use super::{Tiling, View};
use crate::base::plane::{Plane, greater, lesser};
use crate::base::simd::dispatch;
use crate::scene::Scene;
use crate::scene::clusters::Cluster;
use crate::scene::extent::Bounds;
use crate::scene::instance::Instance;
use crate::settings::Cull;

/// The blocks along the image's longer side.
const ACROSS: usize = 128;

/// A part that spans fewer blocks either way seals too few of them.
const SMALLEST: u32 = 4;

/// Proving so many blocks takes as long as drawing one face.
const BLOCKS_PER_FACE: f64 = 16.0;

/// A part is tried only if its box overlaps this many times as much work as its proof takes. All
/// the proofs may take the same share of the frame's faces, and no more than `MOST_FACES`.
const GAIN: f64 = 7.0;
const MOST_FACES: f64 = (1 << 20) as f64;

/// The gap in depth that parts two layers, in blocks.
const GAP: f64 = 2.0;

/// The blocks that a box reaches, from `first` up to `end`, and its nearest depth.
#[derive(Clone, Copy)]
struct Reach {
    first: UVec2,
    end: UVec2,
    nearest: f64,
}

impl Reach {
    fn area(&self) -> f64 {
        (self.end - self.first).element_product().into()
    }
}

/// The screen in blocks, which are grouped in the squares that a [`Cover`] takes.
pub(super) struct Occlusion<'a> {
    view: &'a View,
    origin: DVec2,
    /// The side of a block, in pixels.
    side: f64,
    size: UVec2,
    /// For each square, row by row. Empty if nothing hides anything.
    hiding: Vec<Blocks>,
}

/// A triangle of an occluder, in blocks.
struct Occluding {
    corners: [DVec3; 3],
    borders: u8,
    /// A bit for each column of squares that it reaches, and for each row.
    squares: [u8; 2],
}

impl<'a> Occlusion<'a> {
    /// One that hides nothing yet.
    pub fn new(view: &'a View, tiling: &Tiling) -> Self {
        let [low, high] = tiling.reach();
        let side = ((high - low).max_element() / ACROSS as f64).ceil();
        let size = ((high - low) / side).ceil().as_uvec2();
        Self { view, origin: low, side, size, hiding: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.hiding.is_empty()
    }

    /// Chooses occluders among these instances, and finds what they cover.
    pub fn find(&mut self, scene: &Scene, instances: &[&Instance], cull: Cull, level: Level) {
        let chosen = self.choose(scene, instances);
        if chosen.is_empty() {
            return;
        }
        let occluders: Vec<_> = chosen
            .par_iter()
            .map(|&(instance, part, reach)| (reach, self.triangles_of(scene, instance, part, cull)))
            .collect();
        let [columns, rows] = self.size.to_array().map(|blocks| blocks.div_ceil(BLOCKS as u32));
        let squares =
            (0..columns * rows).into_par_iter().map(|at| UVec2::new(at % columns, at / columns));
        self.hiding = squares.map(|square| self.cover(square, &occluders, level)).collect();
    }

    /// Whether all of a box is hidden, given its corners in the world.
    pub fn hides(&self, corners: &[DVec3; 8]) -> bool {
        if self.is_empty() {
            return false;
        }
        let Reach { first, end, nearest } = self.reach(corners);
        let (columns, nearest) =
            ((self.size.x as usize).div_ceil(BLOCKS), nearest as f32 * (1.0 + DEPTH_MARGIN));
        (first.y as usize..end.y as usize).all(|y| {
            (first.x as usize..end.x as usize).all(|x| {
                nearest
                    < self.hiding[y / BLOCKS * columns + x / BLOCKS]
                        [y % BLOCKS * BLOCKS + x % BLOCKS]
            })
        })
    }

    fn reach(&self, corners: &[DVec3; 8]) -> Reach {
        let (mut low, mut high) = (DVec3::MAX, DVec3::MIN);
        for &corner in corners {
            let clip = self.view.clip_point(corner);
            if clip.z < self.view.pose.near {
                return Reach { first: UVec2::ZERO, end: self.size, nearest: f64::INFINITY };
            }
            let point = self.view.screen_point(clip);
            (low, high) = (low.min(point), high.max(point));
        }
        // A method may take a face to reach anywhere in a pixel that it touches.
        let block = |at: DVec2| ((at - self.origin) / self.side).as_uvec2().min(self.size);
        Reach {
            first: block(low.xy() - 1.0),
            end: block(high.xy() + 1.0 + self.side),
            nearest: high.z,
        }
    }

    /// The parts whose boxes overlap the most faces, for what their own would cost.
    fn choose<'s>(
        &self,
        scene: &Scene,
        instances: &[&'s Instance],
    ) -> Vec<(&'s Instance, &'s Cluster, Reach)> {
        let (mut load, mut large) = (Load::new(self.size), Vec::new());
        let reach = |instance: &Instance, bounds: Bounds| self.reach(&instance.corners_of(bounds));
        let is_large = |reach: Reach| (reach.end - reach.first).min_element() >= SMALLEST;
        for &instance in instances {
            let (shape, whole) = (&instance.shape, self.reach(&instance.box_corners()));
            if !is_large(whole) {
                load.add(whole, shape.mesh.triangles.len());
                continue;
            }
            for part in shape.parts().iter().map(|part| &part.whole) {
                let reach = reach(instance, part.bounds);
                load.add(reach, part.faces.len());
                let material = Seen::without_strokes(instance).material(part.faces.start);
                if is_large(reach) && scene.materials[material as usize].is_opaque() {
                    large.push((instance, part, reach));
                }
            }
        }
        load.sum();
        let cost =
            |part: &Cluster, reach: Reach| part.faces.len() as f64 + reach.area() / BLOCKS_PER_FACE;
        let gain = |&(_, part, reach): &(_, &Cluster, Reach)| {
            (load.within(reach) - part.faces.len() as f64) / cost(part, reach)
        };
        large.retain(|it| gain(it) >= GAIN);
        // Among like parts the nearest is the one that hides the others.
        large.sort_by(|a, b| (gain(b) * b.2.nearest).total_cmp(&(gain(a) * a.2.nearest)));
        let all = Reach { first: UVec2::ZERO, end: self.size, nearest: 0.0 };
        let mut budget = (load.within(all) / GAIN).min(MOST_FACES);
        large.retain(|&(_, part, reach)| {
            let is_kept = cost(part, reach) <= budget;
            budget -= if is_kept { cost(part, reach) } else { 0.0 };
            is_kept
        });
        large
    }

    /// The opaque triangles of a part that are not culled.
    fn triangles_of(
        &self,
        scene: &Scene,
        instance: &Instance,
        part: &Cluster,
        cull: Cull,
    ) -> Vec<Occluding> {
        let (seen, view) = (Seen::without_strokes(instance), self.view);
        let clip_points = |face: u32| seen.corners(face).map(|at| view.clip_point(at));
        let faces = part.faces.clone().into_par_iter().with_min_len(1024);
        let fronts: Vec<_> =
            faces.clone().map(|face| is_front_in_clip_space(clip_points(face))).collect();
        let is_front = |face: u32| fronts[(face - part.faces.start) as usize];
        let add = |mut all: Vec<Occluding>, face: u32| {
            let Some(borders) = seen.borders(scene, cull, face, is_front) else { return all };
            let mut push = |points: [DVec3; 3], edges| {
                let corners = points.map(|at| ((at.xy() - self.origin) / self.side).extend(at.z));
                let squares = [0, 1].map(|axis| squares_reached(corners.map(|at| at[axis])));
                all.push(Occluding { corners, borders: clip::borders(edges, borders), squares });
            };
            let corners = clip_points(face);
            let is_within = |at: &glam::DVec4| {
                at.z >= view.pose.near && at.xy().abs().max_element() <= GUARD_BAND * at.w
            };
            match corners.iter().all(is_within) {
                true => push(corners.map(|at| view.screen_point(at)), WHOLE_FACE),
                false => clip::clip(view, corners, |part| push(part.points, part.edges)),
            }
            all
        };
        faces.fold(Vec::new, add).flatten_iter().collect()
    }

    /// What the occluders hide in one square. Each is proved by itself, so that the outline of one
    /// does not spoil another behind it.
    fn cover(&self, square: UVec2, occluders: &[(Reach, Vec<Occluding>)], level: Level) -> Blocks {
        let (mut cover, mut proof, mut hiding) =
            (Cover::default(), Proof::default(), Blocks::default());
        let first = square * BLOCKS as u32;
        let origin = first.as_dvec2().extend(0.0);
        let is_near = |reach: &Reach| {
            (reach.first.cmplt(first + BLOCKS as u32) & reach.end.cmpgt(first)).all()
        };
        dispatch!(level, simd => for (_, triangles) in occluders.iter().filter(|(reach, _)| is_near(reach)) {
                    cover.clear();
                    for &Occluding { corners: [a, b, c], borders, squares: [columns, rows] } in triangles {
                        if columns >> square.x & rows >> square.y & 1 == 1 {
                            let gap = self.view.depth_of_a_pixel(a.z as f32) * (GAP * self.side) as f32;
                            let [a, b, c] = [a - origin, b - origin, c - origin];
        let depth = Plane::through(a, (b - a).cross(c - a));
        let limits = [lesser(a.z, lesser(b.z, c.z)), greater(a.z, greater(b.z, c.z))];
        cover.add(simd, &Footprint::new(simd, [a.xy(), b.xy(), c.xy()], depth, limits), borders, gap);
                        }
                    }
                    cover.prove(&mut proof);
                    hiding.0.iter_mut().zip(&proof.hiding.0).for_each(|(held, own)| *held = own.max(*held));
                });
        hiding
    }
}

/// A bit for each square along an axis that the range of three coordinates, in blocks, may reach.
fn squares_reached([a, b, c]: [f64; 3]) -> u8 {
    let square = |at: f64| ((at / BLOCKS as f64) as usize).min(ACROSS / BLOCKS);
    let (first, last) = (square(a.min(b).min(c) - 0.01), square(a.max(b).max(c) + 0.01));
    ((2u32 << last) - (1 << first)) as u8
}

/// How many faces lie in each block, if each box has its own spread evenly: a summed-area table.
struct Load {
    sums: Vec<f64>,
    stride: usize,
}

impl Load {
    fn new(size: UVec2) -> Self {
        let stride = size.x as usize + 2;
        Self { sums: vec![0.0; stride * (size.y as usize + 2)], stride }
    }

    fn corners(&self, Reach { first, end, .. }: Reach) -> [(usize, f64); 4] {
        let at = |x: u32, y: u32| y as usize * self.stride + x as usize;
        [
            (at(first.x, first.y), 1.0),
            (at(end.x, first.y), -1.0),
            (at(first.x, end.y), -1.0),
            (at(end.x, end.y), 1.0),
        ]
    }

    /// Notes only where the box starts and ends.
    fn add(&mut self, reach: Reach, faces: usize) {
        for (at, sign) in self.corners(reach) {
            self.sums[at + self.stride + 1] += sign * faces as f64 / reach.area().max(1.0);
        }
    }

    /// The first summing fills the boxes, and the second makes the table.
    fn sum(&mut self) {
        for _ in 0..2 {
            for row in self.sums.chunks_mut(self.stride) {
                (1..row.len()).for_each(|at| row[at] += row[at - 1]);
            }
            (self.stride..self.sums.len())
                .for_each(|at| self.sums[at] += self.sums[at - self.stride]);
        }
    }

    fn within(&self, reach: Reach) -> f64 {
        self.corners(reach).iter().map(|&(at, sign)| sign * self.sums[at]).sum()
    }
}
