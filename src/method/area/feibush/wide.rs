//! Filters other than the pixel's own box.
//!
//! The edge filter gives the exact volume W over a triangle's visible pieces. Shading is a sum over
//! the triangle's cells k, of area a and colour c, with the filter's weight w at each centroid. The
//! weights only approximate W, so the difference takes the colour c₀ at the pixel's centre:
//!
//! ```text
//!   pixel += Σ wₖ·aₖ·cₖ + (W − Σ wₖ·aₖ) · c₀
//! ```
//!
//! For a flat colour c the result is W·c. A texture is filtered separately, and multiplied in.

mod trace;

use fearless_simd::prelude::*;
use glam::{DVec2, Vec4};

use super::image::Image;
use super::interior::{Interior, smooth_patch};
use super::spread::{PixelRange, Spread};
use crate::base::grid::{Grid, SIDE, corner_of};
use crate::base::polygon::{bounding_box, edges};
use crate::base::simd::{LANES, dispatch, ramp, set_bits, splat};
use crate::filter::{BoundaryIntegral, Edge, Kernel};
use crate::method::area::cells::{Cell, Cells};
use crate::method::area::subdivision::{Shown, Visible};
use crate::raster::{Tile, Triangle, touched};
use crate::scene::reflection::Reflection;
use crate::settings::{Shading, TextureFilter};
use crate::shade::{Factors, FilterFootprint, Shader, ShadingPoint};

/// A face with less of the filter's volume than this has its texture read around the face's nearest
/// point, where nearly all of that volume lies, instead of over the whole footprint.
const FAINT: f32 = 0.01;

pub(super) struct WideFilter {
    spread: Spread,
    interior: Interior,
    cells: Vec<Cell>,
    edges: Vec<Edge>,
    boundary: BoundaryIntegral,
    volumes: Box<Grid<f32>>,
    /// The pixels that the current triangle reaches, each with its W, and the colours added there.
    reached: Vec<(usize, f32)>,
    colors: Vec<Vec4>,
}

impl Default for WideFilter {
    fn default() -> Self {
        Self {
            spread: Spread::default(),
            interior: Interior::default(),
            cells: Vec::new(),
            edges: Vec::new(),
            boundary: BoundaryIntegral::default(),
            volumes: Grid::boxed(0.0),
            reached: Vec::new(),
            colors: Vec::new(),
        }
    }
}

impl WideFilter {
    pub fn add_batch(
        &mut self,
        tile: &Tile,
        visible: &mut Visible,
        measure: &mut Cells,
        shader: &mut Shader,
        image: &mut Image,
    ) {
        self.spread.prepare(&tile.job.kernel);
        self.interior.clear();
        let mut cells = std::mem::take(&mut self.cells);
        // Finding the interior takes all of a pixel's cells, so the tile must come in one batch.
        // The interior does not tell its triangles apart, so it cannot serve mattes.
        let has_interior = visible.is_all
            && image.alphas.is_none()
            && tile.job.kernel.radius >= 1.0
            && tile.triangles.iter().all(|triangle| tile.is_opaque(triangle))
            && self.find_interior(tile, visible, measure, &mut cells);
        let (mut own, mut first) = (Vec::new(), 0);
        visible.for_each(tile.triangles, |shown| {
            own.clear();
            let count =
                cells[first..].iter().take_while(|cell| cell.triangle == shown.triangle).count();
            if count == 0 {
                measure.measure(tile, shown, &mut own);
            }
            let cells = if count == 0 { &own } else { &cells[first..first + count] };
            self.add(tile, shown, cells, shader, image);
            first += count;
        });
        if has_interior {
            self.add_interior(tile, &cells, shader, image);
        }
        cells.clear();
        self.cells = cells;
    }

    /// Finds the interior, and returns whether it has any pixel. `cells` receives the cells of the
    /// triangles that lie on smooth patches.
    fn find_interior(
        &mut self,
        tile: &Tile,
        visible: &mut Visible,
        measure: &mut Cells,
        cells: &mut Vec<Cell>,
    ) -> bool {
        // Other triangles are not measured: a pixel that shows one is left less than full.
        visible.for_each(tile.triangles, |shown| {
            if let Some(patch) = smooth_patch(tile, &tile.triangles[shown.triangle as usize]) {
                let first = cells.len();
                measure.measure(tile, shown, cells);
                self.interior.note(patch, &cells[first..]);
            }
        });
        if !cells.is_empty() {
            self.interior.settle(tile.job.kernel.apron);
        }
        self.interior.pixels != [0; SIDE]
    }

    /// Gives each pixel of the interior the weighted mean of the cells around it.
    fn add_interior(
        &mut self,
        tile: &Tile,
        cells: &[Cell],
        shader: &mut Shader,
        image: &mut Image,
    ) {
        let shaded = shade_centroids(tile, cells, Factors::All, shader);
        let block = self.spread.scatter(tile.job.kernel.apron, cells, shaded, false);
        for (row, &columns) in self.interior.pixels.iter().enumerate() {
            for pixel in set_bits(columns).map(|column| row * SIDE + column) {
                let sum = self.spread.sums[pixel];
                image.add(pixel, cells[0].triangle, 1.0, sum / sum.w);
            }
        }
        self.spread.clear(block);
    }

    /// Adds one triangle, whose cells are `cells`, to every pixel outside the interior.
    fn add(
        &mut self,
        tile: &Tile,
        shown: Shown,
        cells: &[Cell],
        shader: &mut Shader,
        image: &mut Image,
    ) {
        let (job, triangle) = (tile.job, &tile.triangles[shown.triangle as usize]);
        dispatch!(job.simd, simd => self.filter_edges(simd, &job.kernel, shown));
        if self.reached.is_empty() {
            return;
        }
        let material = tile.material(triangle);
        let has_maps = material.maps().next().is_some();
        let varies = job.uniforms.has_vertex_colors
            || job.uniforms.sky.is_some()
            || !matches!(job.uniforms.shading, Shading::Unlit | Shading::Flat);
        // The alpha of glass depends on its light, so the two cannot be filtered apart.
        if !(has_maps && job.uniforms.texture_filter == TextureFilter::Feibush)
            || material.is_glass()
        {
            let cells = (varies || has_maps).then_some(cells);
            self.filter_shading(tile, shown.triangle, cells, Factors::All, shader);
            for (&(pixel, volume), &color) in self.reached.iter().zip(&self.colors) {
                image.add(pixel, shown.triangle, volume, color);
            }
            return;
        }
        // Light and texture are filtered separately: Diffuse · Maps + Highlight · Opacity.
        let cells = (varies || job.uniforms.has_details).then_some(cells);
        let has_highlight = job.uniforms.has_highlights && material.reflection != Reflection::Matte
            || material.is_emissive();
        self.reached.sort_by_key(|&(_, volume)| volume.abs() < FAINT);
        let strong = self.reached.partition_point(|&(_, volume)| volume.abs() >= FAINT);
        for (part, maps) in
            [(Factors::Diffuse, Factors::Maps), (Factors::Highlight, Factors::Opacity)]
        {
            self.filter_shading(tile, shown.triangle, cells, part, shader);
            for (range, is_faint) in [(0..strong, false), (strong..self.reached.len(), true)] {
                let (reached, colors) = (&self.reached[range.clone()], &self.colors[range]);
                let shading_points = reached.iter().map(|&(pixel, _)| {
                    let point = shading_point_near(triangle, shown.triangle, pixel);
                    if is_faint { ShadingPoint::at(point.triangle, point.at) } else { point }
                });
                let footprint = if is_faint {
                    FilterFootprint::square(1.0)
                } else {
                    FilterFootprint::of(&job.kernel)
                };
                let texels = shader.shade(tile, shading_points, maps, footprint);
                for ((&(pixel, volume), &color), &texel) in reached.iter().zip(colors).zip(texels) {
                    if part == Factors::Diffuse {
                        image.add(pixel, shown.triangle, volume, color * texel);
                    } else {
                        image.add(pixel, shown.triangle, 0.0, color.with_w(0.0) * texel);
                    }
                }
            }
            if !has_highlight {
                break;
            }
        }
    }

    /// Fills `reached` with the pixels that the triangle reaches, each with its volume W.
    #[inline(always)]
    fn filter_edges<S: Simd>(&mut self, simd: S, kernel: &Kernel, shown: Shown) {
        self.reached.clear();
        let all = reach(shown.pieces().flat_map(|(corners, _)| corners), kernel.radius);
        let [columns, rows] = inner(all, kernel);
        let interior = &self.interior.pixels;
        let wanted = ((1u128 << columns[1]) - (1u128 << columns[0])) as u64;
        if interior[rows[0]..rows[1]].iter().all(|row| wanted & !row == 0) {
            return;
        }
        let is_interior = |pixel: usize| interior[pixel / SIDE % SIDE] >> (pixel % SIDE) & 1 == 1;
        // A separable filter has no table of right triangles, and takes the boundary integral.
        let Some(table) = &kernel.shape.right_triangles else {
            for (corners, weight) in shown.pieces() {
                edges(corners)
                    .for_each(|(from, to)| self.boundary.add_edge(kernel, from, to, weight));
            }
            for row in all[1][0]..all[1][1] {
                self.boundary.take_row(row, all[0], |pixel, volume| {
                    let is_inner = (rows[0]..rows[1]).contains(&row)
                        && (columns[0]..columns[1]).contains(&(pixel % SIDE));
                    if is_inner && !is_interior(pixel) && volume.abs() > 1e-10 {
                        self.reached.push((pixel, volume as f32));
                    }
                });
            }
            return;
        };
        let volumes = &mut self.volumes.0;
        for (corners, weight) in shown.pieces() {
            self.edges.clear();
            self.edges
                .extend(edges(corners).filter_map(|(from, to)| Edge::new(from, to, kernel.radius)));
            if self.edges.len() < 3 {
                continue;
            }
            let [columns, rows] = inner(reach(corners.iter(), kernel.radius), kernel);
            for row in (rows[0]..rows[1]).filter(|&row| wanted & !interior[row] != 0) {
                for column in (columns[0]..columns[1]).step_by(LANES) {
                    let centre = DVec2::new(column as f64 + 0.5, row as f64 + 0.5);
                    let run: [f32; LANES] =
                        (table.volume(&self.edges, centre, [ramp(simd), splat(simd, 0.0)])
                            * weight as f32)
                            .into();
                    for (sum, volume) in
                        volumes[row * SIDE..][column..columns[1]].iter_mut().zip(run)
                    {
                        *sum += volume;
                    }
                }
            }
        }
        for row in rows[0]..rows[1] {
            for pixel in row * SIDE + columns[0]..row * SIDE + columns[1] {
                let volume = std::mem::take(&mut self.volumes[pixel]);
                if volume != 0.0 && !is_interior(pixel) {
                    self.reached.push((pixel, volume));
                }
            }
        }
    }

    /// Sets `colors` to the filtered shading of each reached pixel, by the sum at the top of this
    /// file. Without `cells`, the shading is taken as constant.
    fn filter_shading(
        &mut self,
        tile: &Tile,
        triangle: u32,
        cells: Option<&[Cell]>,
        part: Factors,
        shader: &mut Shader,
    ) {
        let footprint = FilterFootprint::square(1.0);
        let centres = self
            .reached
            .iter()
            .map(|&(pixel, _)| ShadingPoint::at(triangle, corner_of(pixel).map(|at| at + 0.5)));
        self.colors.clear();
        self.colors.extend_from_slice(shader.shade(tile, centres, part, footprint));
        let Some(cells) = cells.filter(|cells| !cells.is_empty()) else {
            for (color, (_, volume)) in self.colors.iter_mut().zip(&self.reached) {
                *color *= *volume;
            }
            return;
        };
        let shaded = shade_centroids(tile, cells, part, shader);
        let block = self.spread.scatter(tile.job.kernel.apron, cells, shaded, false);
        if tile.material(&tile.triangles[triangle as usize]).is_opaque() || part != Factors::All {
            for (color, &(pixel, volume)) in self.colors.iter_mut().zip(&self.reached) {
                // Every colour has an alpha of one, so the sum's alpha is Σ w·a.
                *color = self.spread.sums[pixel] + *color * (volume - self.spread.sums[pixel].w);
            }
        } else {
            // Here alpha holds the opacity, so Σ w·a takes a second pass.
            let summed: Vec<Vec4> =
                self.reached.iter().map(|&(pixel, _)| self.spread.sums[pixel]).collect();
            self.spread.clear(block);
            self.spread.scatter(tile.job.kernel.apron, cells, shaded, true);
            for ((color, &(pixel, volume)), sum) in
                self.colors.iter_mut().zip(&self.reached).zip(summed)
            {
                *color = sum + *color * (volume - self.spread.sums[pixel].w);
            }
        }
        self.spread.clear(block);
    }
}

fn shade_centroids<'a>(
    tile: &Tile,
    cells: &[Cell],
    part: Factors,
    shader: &'a mut Shader,
) -> &'a [Vec4] {
    let points = cells.iter().map(|cell| ShadingPoint::at(cell.triangle, cell.centroid));
    shader.shade(tile, points, part, FilterFootprint::square(1.0))
}

/// The pixels whose centres are within `radius` of the box around some points.
#[inline(always)]
fn reach<'a>(points: impl Iterator<Item = &'a DVec2>, radius: f64) -> PixelRange {
    let [low, high] = bounding_box(points.copied());
    [0, 1].map(|axis| touched([low[axis] - radius + 0.5, high[axis] + radius - 0.5]))
}

/// The part of a rectangle of pixels that is not in the apron.
#[inline(always)]
fn inner(block: PixelRange, kernel: &Kernel) -> PixelRange {
    block.map(|ends| ends.map(|end| end.clamp(kernel.apron, SIDE - kernel.apron)))
}

/// The point of a triangle that is nearest to a pixel's centre, with its footprint on that pixel.
fn shading_point_near(triangle: &Triangle, index: u32, pixel: usize) -> ShadingPoint {
    let centre = corner_of(pixel).map(|at| at + 0.5);
    let point = DVec2::new(centre[0].into(), centre[1].into());
    let corners = [0, 1, 2].map(|k| DVec2::new(triangle.x[k], triangle.y[k]));
    let area = triangle.doubled_area();
    let mut nearest = (f64::MAX, point);
    for (from, to) in edges(&corners) {
        let edge = to - from;
        if edge.perp_dot(point - from) * area < 0.0 {
            let foot =
                from + edge * ((point - from).dot(edge) / edge.length_squared()).clamp(0.0, 1.0);
            if foot.distance_squared(point) < nearest.0 {
                nearest = (foot.distance_squared(point), foot);
            }
        }
    }
    ShadingPoint { triangle: index, at: nearest.1.as_vec2().into(), centre }
}
