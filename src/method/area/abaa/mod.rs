//! Rohner's area-based antialiasing, with subpixel areas.
//!
//! A coverage mask has a bit for each subpixel area. Unlike MSAA's, the bits are not point samples:
//! a measured area says how many are set.
//!
//! 1. [`edge_pixels`] finds the pixels where more than one surface shows: on a [`walk`] along
//!    the [`feature_edges`], and where faces may intersect. A [`pixel_list`] packs them into vectors.
//! 2. In each edge pixel, [`area`] measures each edge on a midline, [`subpixels`] turns the area
//!    into a mask, and [`coverage_mask`] joins three edges' masks into a triangle's.
//! 3. [`fragment_lists`] gives each subpixel area to the face that [`depth_test`] finds nearest.
//! 4. Each face is shaded once, and weighted by the number of areas that it owns.
//!
//! In [`micropolygon_pixels`], where faces are too small for midlines, a [`lattice`] of [`samples`]
//! replaces steps 2 and 3, and a [`sampler`] draws into it. Translucent faces are layers over the
//! result.

pub(in crate::method) mod area;
mod coverage_mask;
mod depth_test;
mod edge_pixels;
mod feature_edges;
mod fragment_lists;
mod lattice;
mod micropolygon_pixels;
mod pixel_list;
mod sampled_triangle;
mod sampler;
mod samples;
mod subpixels;
pub(super) mod trace;
mod walk;

use std::sync::LazyLock;

use fearless_simd::prelude::*;

use crate::base::grid::{Grid, SIDE};
use crate::base::simd::{Floats, Width, dispatch_widest, inlined, set_bits};
use crate::method::{Implementation, Mark, Painter};
use crate::raster::{NOTHING, Pixels, Tile};
use crate::shade::cut_outs::CutOuts;
use crate::shade::{Fragment, Mixed, Shader};
use coverage_mask::{CoverageMasks, MaskBuilder};
use depth_test::DepthTest;
pub(super) use edge_pixels::EdgePixels;
use fragment_lists::FragmentLists;
use micropolygon_pixels::MicropolygonPixels;
pub(super) use pixel_list::PixelSet;
use pixel_list::{PixelList, contains, members};
use subpixels::Subpixels;

pub(in crate::method) const METHOD: Implementation =
    Implementation::painted_by::<Abaa>().traced_by(trace::record);

#[derive(Default)]
pub(super) struct Abaa {
    opaque: Vec<u32>,
    translucent: Vec<u32>,
    edge_pixels: EdgePixels,
    /// The triangle at each centre, copied before the edge pixels are cleared in the depth buffer.
    centres: Box<Grid<i32>>,
    /// Whether `centres` may be wrong where two depths nearly tie. Such a pixel is an edge pixel,
    /// so its colour is still right.
    has_unsettled_centres: bool,
    micropolygons: MicropolygonPixels,
    /// The edge pixels that are measured on midlines: all but the micropolygon pixels.
    list: PixelList,
    /// The triangles whose bounding boxes hold an edge pixel.
    near: Vec<u32>,
    mask_builder: MaskBuilder,
    fragment_lists: FragmentLists,
    cut_outs: CutOuts,
    mixed: Mixed,
}

impl Painter for Abaa {
    fn paint(&mut self, tile: &Tile, shader: &mut Shader, pixels: &mut Pixels) {
        let (level, settings) = (tile.job.simd, tile.job.settings);
        let depth = DepthTest {
            tile,
            subpixels: Subpixels::of(settings.sample_count()),
            coverage: settings.coverage.unwrap_or_default(),
        };
        self.sort_triangles(tile);
        self.mixed.clear();
        dispatch_widest!(level, width => self.edge_pixels.draw_centres(width, tile, &self.opaque), as draw_centres);
        self.centres.0.copy_from_slice(&self.edge_pixels.depth_buffer.triangle.0);
        self.has_unsettled_centres = tile.ties().is_some();
        dispatch_widest!(level, width => self.edge_pixels.mark_edges(width, tile), as mark_edges);
        dispatch_widest!(level, width => self.sample_micropolygon_pixels(width, &depth), as sample_micropolygons);
        dispatch_widest!(level, width => self.divide_edge_pixels(width, &depth), as divide_edge_pixels);
        if !self.translucent.is_empty() {
            dispatch_widest!(level, width => self.collect_layers(width, tile, shader, &depth), as collect_layers);
        }
        dispatch_widest!(level, width => self.collect_fragments(width, depth.subpixels), as collect_fragments);

        let whole = &self.edge_pixels.depth_buffer.triangle;
        shader.paint(tile, whole, &mut self.mixed, depth.subpixels.sampling(), pixels);
    }

    fn centres(&self) -> Option<&Grid<i32>> {
        (!self.has_unsettled_centres).then_some(&self.centres)
    }

    fn marks(&self, visit: &mut dyn FnMut(usize, Mark)) {
        self.edge_pixels.each().for_each(|pixel| visit(pixel, Mark::Examined));
        self.mixed.fragments.iter().for_each(|it| visit(it.pixel as usize, Mark::Mixed));
    }
}

impl Abaa {
    /// Separates the opaque triangles from the translucent ones.
    fn sort_triangles(&mut self, tile: &Tile) {
        self.opaque.clear();
        self.translucent.clear();
        if tile.job.uniforms.all_opaque {
            return self.opaque.extend(0..tile.triangles.len() as u32);
        }
        for (index, triangle) in (0..).zip(tile.triangles) {
            if tile.is_opaque(triangle) {
                self.opaque.push(index);
            } else {
                self.translucent.push(index);
            }
        }
    }

    #[inline(always)]
    fn sample_micropolygon_pixels<V: Floats>(&mut self, width: Width<V>, depth: &DepthTest) {
        let Self { micropolygons, edge_pixels, translucent, .. } = self;
        let lattices = &depth.subpixels.lattices;
        micropolygons.find(width, depth.tile.triangles, edge_pixels, translucent, lattices);
        micropolygons.draw(width, depth.tile, edge_pixels, lattices);
        members(&micropolygons.set).for_each(|at| edge_pixels.depth_buffer.triangle[at] = NOTHING);
    }

    /// Builds the fragment list of each edge pixel: first from the triangles that Hi-Z drew, and
    /// then, if need be, from the triangles that Hi-Z culled.
    #[inline(always)]
    fn divide_edge_pixels<V: Floats>(&mut self, width: Width<V>, depth: &DepthTest) {
        let (EdgePixels { marked, hi_z, .. }, list) = (&self.edge_pixels, &mut self.list);
        list.fill(width, &std::array::from_fn(|row| marked[row] & !self.micropolygons.set[row]));
        self.fragment_lists.clear(list);
        if list.count == 0 {
            return;
        }
        for is_second_pass in [false, true] {
            // Hi-Z saw only the pixels' centres, so a culled triangle may show through a crack
            // between centres, unless nearer fragments fill the pixel.
            let depths = &self.fragment_lists.conservative_depth;
            let is_occluded = |place| hi_z.skipped_are_behind(list.pixel(place), depths[place]);
            if is_second_pass && (hi_z.skipped.is_empty() || (0..list.count).all(is_occluded)) {
                return;
            }
            let among = if is_second_pass { &hi_z.skipped } else { &hi_z.drawn };
            list.table.find_near(&self.edge_pixels.boxes, among, &mut self.near);
            for &index in &self.near {
                let triangle = &depth.tile.triangles[index as usize];
                let depths = &self.fragment_lists.conservative_depth;
                if let Some(candidates) =
                    self.mask_builder.choose(width, (triangle, depth.subpixels), list, depths)
                {
                    candidates.for_each_vector(
                        width,
                        depth.coverage,
                        #[inline(always)]
                        |covered| self.fragment_lists.insert(index, covered, list, depth),
                    );
                }
            }
        }
    }

    /// Makes layers of each translucent triangle, from the areas where no opaque face hides it.
    #[inline(always)]
    fn collect_layers<V: Floats>(
        &mut self,
        width: Width<V>,
        tile: &Tile,
        shader: &mut Shader,
        depth: &DepthTest,
    ) {
        static EVERY_PIXEL: LazyLock<PixelList> =
            LazyLock::new(|| PixelList::of(&[u64::MAX; SIDE]));
        let (Subpixels { pattern, lattices, .. }, all) = (depth.subpixels, &*EVERY_PIXEL);
        let has_micropolygons = self.micropolygons.set != [0; SIDE];
        let is_unoccluded = self.opaque.is_empty() && !has_micropolygons;
        self.cut_outs.begin(tile, &mut self.translucent);
        for (turn, &index) in (1..).zip(&self.translucent) {
            let triangle = &tile.triangles[index as usize];
            let (hidden, layers) =
                self.cut_outs.for_triangle(tile, triangle, &mut self.mixed.layers);
            let mut add = inlined(
                #[inline(always)]
                |pixel: usize, mask: u32| {
                    if mask != 0 {
                        layers.push(pattern.layer(pixel, index as usize, triangle, mask));
                    }
                },
            );
            if has_micropolygons {
                self.micropolygons.for_each_mask(width, tile, index, lattices, &mut add);
            }
            if let Some(candidates) =
                self.mask_builder.choose(width, (triangle, depth.subpixels), all, hidden)
            {
                candidates.for_each_vector(
                    width,
                    depth.coverage,
                    #[inline(always)]
                    |CoverageMasks { first, masks, .. }| {
                        for lane in set_bits(masks.simd_ne(0).to_bitmask()) {
                            let (pixel, mut mask) = (all.pixel(first + lane), masks[lane]);
                            if is_unoccluded {
                                add(pixel, mask);
                                continue;
                            }
                            let owner = self.edge_pixels.depth_buffer.triangle[pixel];
                            if contains(&self.micropolygons.set, pixel) {
                                continue;
                            } else if let Some(place) = self.list.place_of(pixel) {
                                for (owner, owned) in self.fragment_lists.at(place) {
                                    if owned & mask != 0 {
                                        mask &=
                                            !owned | depth.in_front(width.0, index, owner, pixel);
                                    }
                                }
                            } else if owner != NOTHING {
                                mask &= depth.in_front(width.0, index, owner as u32, pixel);
                            }
                            add(pixel, mask);
                        }
                    },
                );
            }
            let shading = (tile, &mut *shader, depth.subpixels.sampling());
            let is_last = turn == self.translucent.len();
            let layers = &mut self.mixed.layers;
            self.cut_outs.test(shading, layers, is_last, PixelList::place_among_all);
        }
    }

    /// Hands the edge pixels to the shader as fragments, unless one face has won all of a pixel.
    #[inline(always)]
    fn collect_fragments<V: Floats>(&mut self, width: Width<V>, subpixels: &Subpixels) {
        let (whole, list) = (&mut self.edge_pixels.depth_buffer.triangle, &self.list);
        (0..list.count).for_each(|place| whole[list.pixel(place)] = NOTHING);
        self.fragment_lists.for_each(
            width,
            list,
            #[inline(always)]
            |place, triangle, mask| {
                let pixel = list.pixel(place);
                if mask == subpixels.pattern.full {
                    whole[pixel] = triangle as i32;
                } else {
                    let (at, weight) = subpixels.pattern.centroid(pixel, mask);
                    let pixel = pixel as u32;
                    self.mixed.fragments.push(Fragment { pixel, triangle, at, mask, weight });
                }
            },
        );
        self.micropolygons.collect_fragments(width, &subpixels.lattices, &mut self.mixed.fragments);
    }
}
