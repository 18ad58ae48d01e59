//! The bounds of a scene. A placement's vertices are visited only if its box could change them.

use glam::{BVec3, DVec3, DVec4};
use rayon::prelude::*;

use super::Scene;
use super::instance::Instance;
use crate::base::sort;

/// The least and the greatest corner of a box.
pub(crate) type Bounds = [DVec3; 2];

const VERTICES_PER_TASK: usize = 8192;

/// This many consecutive vertices are tested by their box, since they mostly lie together.
const RUN: usize = 128;

pub(crate) fn bounds_of(points: impl IntoIterator<Item = DVec3>) -> Option<Bounds> {
    points.into_iter().map(|at| [at; 2]).reduce(union)
}

pub(super) fn union([low, high]: Bounds, other: Bounds) -> Bounds {
    [low.min(other[0]), high.max(other[1])]
}

pub(super) fn corners_of([low, high]: Bounds) -> [DVec3; 8] {
    std::array::from_fn(|k| DVec3::select(BVec3::new(k & 1 > 0, k & 2 > 0, k & 4 > 0), high, low))
}

/// The box around every vertex.
pub(super) fn world_bounds(instances: &[Instance]) -> Option<Bounds> {
    let first = |it: &Instance| it.position(it.shape.mesh.positions[0]);
    let mut bounds = bounds_of(instances.iter().map(first))?;
    for instance in instances {
        let loose = bounds_of(instance.box_corners())?;
        let keeps_axes = instance.to_world.is_none_or(|to_world| {
            to_world.matrix3.to_cols_array().iter().filter(|&&value| value != 0.0).count() == 3
        });
        if keeps_axes {
            bounds = union(bounds, loose);
        } else if union(bounds, loose) != bounds {
            let tasks = instance.shape.mesh.positions.par_chunks(VERTICES_PER_TASK);
            let boxes =
                tasks.filter_map(|all| bounds_of(all.iter().map(|&at| instance.position(at))));
            bounds = boxes.reduce(|| bounds, union);
        }
    }
    Some(bounds)
}

impl Scene {
    /// The maxima of four functions over the points that an automatic camera must show: the vertices
    /// in the `framed` box, and the paths of moving objects. Each function must be greatest over a
    /// box at one of its corners, as a convex function is.
    pub(crate) fn greatest_framed(&self, four: &(dyn Fn(DVec3) -> DVec4 + Sync)) -> DVec4 {
        let greatest =
            |points: &[DVec3]| points.iter().map(|&at| four(at)).fold(DVec4::MIN, DVec4::max);
        let bounded = self.still_instances().map(|it| (greatest(&it.box_corners()), it));
        let mut bounded: Vec<_> = bounded.collect();
        let ([low, high], mut best) = (self.framed, greatest(&self.animation.swept));
        // Starting from the farthest placements leaves few others whose vertices need a visit.
        let tops = bounded.iter().fold(DVec4::MIN, |tops, it| tops.max(it.0));
        sort::by(&mut bounded, |a, b| {
            (b.0 - tops).max_element().total_cmp(&(a.0 - tops).max_element())
        });
        for (bound, instance) in bounded {
            if bound.cmpgt(best).any() {
                let positions = &instance.shape.mesh.positions;
                let with = |best: DVec4, &at: &DVec3| match instance.position(at) {
                    at if at.clamp(low, high) == at => best.max(four(at)),
                    _ => best,
                };
                // One vertex of each run comes near the maxima. Most runs' boxes then fall short.
                let near = positions.iter().step_by(RUN).fold(best, with);
                let of_run = |run: &[DVec3]| {
                    let own = run.iter().fold([run[0]; 2], |own, &at| union(own, [at; 2]));
                    let bound = greatest(&corners_of(own).map(|at| instance.position(at)));
                    if bound.cmple(near).all() { near } else { run.iter().fold(near, with) }
                };
                let runs = positions.par_chunks(RUN).with_min_len(VERTICES_PER_TASK / RUN);
                best = runs.map(of_run).reduce(|| near, DVec4::max);
            }
        }
        best
    }
}
