//! Divides a mesh into runs of faces with boxes around them, so that a run can be culled whole.
//!
//! Runs keep the order of the file, since that settles ties in depth.

use std::ops::Range;

use super::extent::{Bounds, bounds_of};
use super::mesh::{Mesh, NO_FACE};

/// The most faces in a cluster. Testing its box then costs less than binning four of them.
const CLUSTER: usize = 128;

/// Some consecutive faces.
#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    pub faces: Range<u32>,
    pub bounds: Bounds,
}

/// Consecutive faces that share no edge with any others: mostly an object, or a few small ones.
#[derive(Debug)]
pub(crate) struct Part {
    pub whole: Cluster,
    pub clusters: Vec<Cluster>,
}

/// The parts hold every face, but no line or dot.
pub(super) fn parts(mesh: &Mesh) -> Vec<Part> {
    let (mut runs, mut first, mut reach) = (Vec::<Range<usize>>::new(), 0, 0);
    for (index, face) in mesh.faces[..mesh.face_triangles()].iter().enumerate() {
        let neighbours = face.neighbours.into_iter().filter(|&it| it != NO_FACE);
        reach = neighbours.fold(reach.max(index), |reach, it| reach.max(it as usize));
        if reach == index {
            match runs.last_mut() {
                Some(run) if index - run.start < CLUSTER => run.end = index + 1,
                _ => runs.push(first..index + 1),
            }
            first = index + 1;
        }
    }
    runs.into_iter().map(|faces| Part::of(mesh, faces)).collect()
}

impl Part {
    fn of(mesh: &Mesh, faces: Range<usize>) -> Self {
        let cluster = |first: usize| {
            let end = faces.end.min(first + CLUSTER);
            let vertices = mesh.triangles[first..end].as_flattened().iter();
            let bounds = bounds_of(vertices.map(|&vertex| mesh.positions[vertex as usize]));
            Cluster { faces: first as u32..end as u32, bounds: bounds.unwrap_or_default() }
        };
        let clusters: Vec<_> = faces.clone().step_by(CLUSTER).map(cluster).collect();
        let bounds = bounds_of(clusters.iter().flat_map(|it| it.bounds)).unwrap_or_default();
        Self { whole: Cluster { faces: faces.start as u32..faces.end as u32, bounds }, clusters }
    }
}
