//! Rohner's area-based antialiasing, with subpixel areas.
//!
//! A coverage mask has a bit for each subpixel area. Unlike MSAA's, its bits are not point samples:
//! their number comes from a measured area.
//!
//! 1. [`edge_pixels`] finds the pixels where more than one surface shows: along [`feature_edges`],
//!    and where faces may intersect. A [`pixel_list`] packs them into vectors.
//! 2. In those, [`area`] measures each edge on a midline, [`subpixels`] turns the area into a
//!    mask, and [`coverage_mask`] joins three edges' masks into a triangle's.
//! 3. [`fragment_lists`] gives each subpixel area to the face that [`depth_test`] finds nearest.
//! 4. Each face is shaded once, and weighted by the number of areas that it owns.
//!
//! Where faces are too small for midlines, the pixel is [`crowded`], and a [`lattice`] of
//! [`samples`] takes the place of steps 2 and 3. Translucent faces are layers over the result.

pub(in crate::method) mod area;
mod coverage_mask;
mod crowded;
mod depth_test;
mod edge_pixels;
mod feature_edges;
mod fragment_lists;
mod lattice;
mod pixel_list;
mod samples;
mod subpixels;
pub(super) mod trace;

use std::sync::LazyLock;

use fearless_simd::prelude::*;

use crate::base::grid::{Grid, SIDE};
use crate::base::simd::{Floats, Width, dispatch_widest, inlined, set_bits};
use crate::method::{Implementation, Mark, Painter};
use crate::raster::{NOTHING, Pixels, Tile};
use crate::shade::cut_outs::CutOuts;
use crate::shade::{Fragment, Mixed, Shader};
use coverage_mask::{CoverageMasks, MaskBuilder};
use crowded::CrowdedPixels;
use depth_test::DepthTest;
pub(super) use edge_pixels::EdgePixels;
use fragment_lists::FragmentLists;
pub(super) use pixel_list::PixelSet;
use pixel_list::{PixelList, contains, members};
use subpixels::Subpixels;

pub(in crate::method) const METHOD: Implementation =
    Implementation::painted_by::<Abaa>().traced_by(trace::record);

#[derive(Default)]
pub(super) struct Abaa {
    /// The triangles that hide what is behind them.
    opaque: Vec<u32>,
    translucent: Vec<u32>,
    edge_pixels: EdgePixels,
    /// What its depth buffer held before the edge pixels were taken out.
    centres: Box<Grid<i32>>,
    /// Whether those may be wrong where two depths nearly tie. Such a pixel is an edge pixel, so its
    /// colour is right.
    has_unsettled_centres: bool,
    crowded: CrowdedPixels,
    /// The edge pixels that are not crowded.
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
        dispatch_widest!(level, width => self.edge_pixels.draw_centres(width, tile, &self.opaque));
        self.centres.0.copy_from_slice(&self.edge_pixels.depth_buffer.triangle.0);
        self.has_unsettled_centres = tile.ties().is_some();
        dispatch_widest!(level, width => self.edge_pixels.mark_edges(width, tile));
        dispatch_widest!(level, width => self.sample_crowded_pixels(width, &depth));
        dispatch_widest!(level, width => self.divide_edge_pixels(width, &depth));
        if !self.translucent.is_empty() {
            dispatch_widest!(level, width => self.collect_layers(width, tile, shader, &depth));
        }
        dispatch_widest!(level, width => self.collect_fragments(width, depth.subpixels));
        let sampling = Subpixels::of(settings.sample_count()).sampling();
        shader.paint(
            tile,
            &self.edge_pixels.depth_buffer.triangle,
            &mut self.mixed,
            sampling,
            pixels,
        );
    }

    fn centres(&self) -> Option<&Grid<i32>> {
        (!self.has_unsettled_centres).then_some(&self.centres)
    }

    fn marks(&self, visit: &mut dyn FnMut(usize, Mark)) {
        self.edge_pixels.each().for_each(|pixel| visit(pixel, Mark::Examined));
        self.mixed
            .fragments
            .iter()
            .for_each(|fragment| visit(fragment.pixel as usize, Mark::Mixed));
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
    fn sample_crowded_pixels<V: Floats>(&mut self, width: Width<V>, depth: &DepthTest) {
        let Self { crowded, edge_pixels, translucent, .. } = self;
        crowded.find(width.0, depth.tile.triangles, edge_pixels, translucent);
        crowded.draw(width, depth.tile, &edge_pixels.hi_z, &depth.subpixels.lattices);
        members(&crowded.set).for_each(|pixel| edge_pixels.depth_buffer.triangle[pixel] = NOTHING);
    }

    /// Builds the fragment list of each edge pixel: from the triangles that Hi-Z drew, and then, if
    /// need be, from those that it culled.
    #[inline(always)]
    fn divide_edge_pixels<V: Floats>(&mut self, width: Width<V>, depth: &DepthTest) {
        let (EdgePixels { marked, hi_z, .. }, list) = (&self.edge_pixels, &mut self.list);
        list.fill(width, &std::array::from_fn(|row| marked[row] & !self.crowded.set[row]));
        self.fragment_lists.clear(list);
        if list.count == 0 {
            return;
        }
        for is_second_pass in [false, true] {
            // Hi-Z saw only the pixels' centres, and what it culled may show through a crack
            // between them. It cannot where nearer fragments fill the pixel.
            let is_sealed = |place| {
                hi_z.skipped_are_behind(
                    list.pixel(place),
                    self.fragment_lists.conservative_depth[place],
                )
            };
            if is_second_pass && (hi_z.skipped.is_empty() || (0..list.count).all(is_sealed)) {
                return;
            }
            let among = if is_second_pass { &hi_z.skipped } else { &hi_z.drawn };
            list.find_near(width.0, depth.tile.triangles, among, &mut self.near);
            for &index in &self.near {
                let triangle = &depth.tile.triangles[index as usize];
                if let Some(candidates) = self.mask_builder.choose(
                    width,
                    (triangle, depth.subpixels),
                    list,
                    &self.fragment_lists.conservative_depth,
                ) {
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

    /// Makes a layer of each translucent triangle, from the areas where no opaque one hides it.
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
        let (pattern, all) = (&depth.subpixels.pattern, &*EVERY_PIXEL);
        let has_crowded = self.crowded.set != [0; SIDE];
        let is_alone = self.opaque.is_empty() && !has_crowded;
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
            if has_crowded {
                self.crowded.for_each_mask(width, tile, index, &depth.subpixels.lattices, &mut add);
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
                            if is_alone {
                                add(pixel, mask);
                                continue;
                            }
                            let owner = self.edge_pixels.depth_buffer.triangle[pixel];
                            if contains(&self.crowded.set, pixel) {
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
            let (shading, is_last) =
                ((tile, &mut *shader, depth.subpixels.sampling()), turn == self.translucent.len());
            self.cut_outs.test(
                shading,
                &mut self.mixed.layers,
                is_last,
                PixelList::place_among_all,
            );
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
        self.crowded.collect_fragments(width, &subpixels.lattices, &mut self.mixed.fragments);
    }
}
