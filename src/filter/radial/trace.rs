//! One edge's terms of a volume, for `midline explain`.

use fearless_simd::Level;
use fearless_simd::prelude::*;
use glam::DVec2;

use super::{Edge, RightTriangles, Stencil};
use crate::base::simd::{dispatch, splat};

impl RightTriangles {
    /// The height, base and signed volume of the right triangle at each end of an edge.
    pub fn halves(&self, level: Level, edge: &Edge, centre: DVec2) -> [[f64; 3]; 2] {
        [(edge.from, -1.0), (edge.to, 1.0)].map(|(end, sign)| {
            let [height, base, volume] = dispatch!(level, simd => {
                let offsets = [splat(simd, 0.0); 2];
                let (h, b) = (edge.height(centre, offsets), edge.base(end, centre, offsets));
                [h[0], b[0], self.right_triangle(h.abs(), &Stencil::new(h.abs().min(1.0), self.steps), b)[0]]
            });
            [height, base, if height < 0.0 { -sign } else { sign } * volume].map(f64::from)
        })
    }
}
