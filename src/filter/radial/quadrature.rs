//! The [measures](crate::filter::meter) of a round filter, for eight neighbours at a time.
//!
//! The volumes come from [right triangles](super). With G as in [`RightTriangles::new`], the
//! gradient of G(r) is the filter's weight times the offset from its centre. So the moments about
//! that centre are an integral along the outline, which Gauss points find:
//!
//! ```text
//!   ∬ K·(x, y) = ∮ G(r) · (dy, −dx)
//! ```

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x8, u32x8};
use glam::{DVec2, Vec2};

use super::Edge;
#[cfg(doc)]
use super::RightTriangles;
use crate::base::polygon::edges;
use crate::base::simd::{LANES, Lanes, List, Width, Words, dispatch, interpolate, splat};
use crate::filter::meter::{Measures, Neighbours, bounds};
use crate::filter::{GAUSS_4, Kernel, Shape};

/// The longest part of an edge that gets one set of Gauss points, in the filter's standard deviations.
const LONGEST: f64 = 1.25;

/// The table's cells, from the centre to the rim.
const CELLS: usize = 2048;

pub(in crate::filter) struct RoundQuadrature {
    shape: Arc<Shape>,
    radius: f64,
    /// G(r), by r².
    integrals: Vec<f32>,
    /// The neighbours whose filters reach the current quad.
    reached: List,
    edges: Vec<Edge>,
    /// The outline's Gauss points, each with its share of (dy, −dx); and G there, for eight neighbours.
    nodes: Vec<[Vec2; 2]>,
    values: Vec<Lanes>,
}

impl RoundQuadrature {
    pub fn new(Kernel { shape, radius, .. }: &Kernel) -> Self {
        let integral =
            |cell: usize| shape.cumulative.at((cell as f64 / CELLS as f64).sqrt()) as f32;
        Self {
            shape: shape.clone(),
            radius: *radius,
            integrals: (0..=CELLS).map(integral).collect(),
            reached: List::default(),
            edges: Vec::new(),
            nodes: Vec::new(),
            values: Vec::new(),
        }
    }

    pub fn measure(
        &mut self,
        level: Level,
        (corners, about): (&[DVec2; 4], Option<DVec2>),
        neighbours: &Neighbours,
        into: &mut Measures,
    ) {
        into.iter_mut().for_each(|all| all.fill(0.0));
        self.edges.clear();
        self.edges.extend(edges(corners).filter_map(|(from, to)| Edge::new(from, to, self.radius)));
        if self.edges.len() < 3 {
            return;
        }
        if about.is_some() {
            self.place_nodes(corners);
        }
        // The table errs most at the rim, and its errors cancel only among all the quads near there.
        let ([low, high], margin) = (bounds(corners), self.radius as f32 / 64.0);
        dispatch!(level, simd => {
            let width = Width::eight(simd);
            self.reached.clear(neighbours.count);
            for first in (0..neighbours.count).step_by(LANES) {
                let places = u32x8::simd_from(simd, [0, 1, 2, 3, 4, 5, 6, 7]) + first as u32;
                self.reached.push_lanes::<f32x8<_>>(places, neighbours.reach(width, first, [low - margin, high + margin]));
            }
            for first in (0..self.reached.len()).step_by(LANES) {
                let Some(table) = &self.shape.right_triangles else { return };
                let places = self.reached.get_within(width, first);
                let x = places.gather2(bytemuck::cast_slice(&neighbours.centres[0]))[0].bitcast();
                let y = places.gather2(bytemuck::cast_slice(&neighbours.centres[1]))[0].bitcast();
                let volume = table.volume(&self.edges, DVec2::ZERO, [x, y]);
                let mut found = [Lanes::from(volume), [0.0; LANES], [0.0; LANES]];
                if let Some(about) = about {
                    let [of_x, of_y] = self.moments([x, y]);
                    found[1] = (of_x + volume * (x - about.x as f32)).into();
                    found[2] = (of_y + volume * (y - about.y as f32)).into();
                }
                for (lane, &place) in self.reached[first..].iter().take(LANES).enumerate() {
                    into.iter_mut().zip(&found).for_each(|(all, own)| all[place as usize] = own[lane]);
                }
            }
        });
    }

    /// Cuts the outline into parts that are short enough, and puts four Gauss points on each.
    fn place_nodes(&mut self, corners: &[DVec2; 4]) {
        let per_longest = (LONGEST * self.shape.spread * self.radius).recip();
        self.nodes.clear();
        for (from, to) in edges(corners) {
            let parts = (from.distance(to) * per_longest + 0.999_999) as i32;
            let along = ((to - from) / f64::from(parts)).as_vec2();
            for part in 0..parts {
                self.nodes.extend(GAUSS_4.map(|(node, weight)| {
                    [
                        from.as_vec2() + along * (part as f32 + node as f32),
                        along.perp() * -weight as f32,
                    ]
                }));
            }
        }
        self.values.resize(self.nodes.len(), [0.0; LANES]);
    }

    /// The moments about the centres of eight filters.
    #[inline(always)]
    fn moments<S: Simd>(&mut self, [x, y]: [f32x8<S>; 2]) -> [f32x8<S>; 2] {
        let (simd, per_square) = (x.simd, (CELLS as f64 / (self.radius * self.radius)) as f32);
        for (value, [at, _]) in self.values.iter_mut().zip(&self.nodes) {
            let (x, y) = (x - at.x, y - at.y);
            *value = ((x * x + y * y) * per_square).into();
        }
        interpolate(simd, &self.integrals, &mut self.values);
        let mut sums = [splat(simd, 0.0); 2];
        for (&value, [_, normal]) in self.values.iter().zip(&self.nodes) {
            let value = f32x8::simd_from(simd, value);
            sums = [sums[0] + value * normal.x, sums[1] + value * normal.y];
        }
        sums
    }
}
