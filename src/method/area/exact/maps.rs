//! The mean of each layer's maps, and a bound on the error of the closed form.

use fearless_simd::prelude::*;

use super::closed_form::{WITH_MOMENTS, integrate};
use super::faces::Faces;
use super::layer::{QuadLayer, slot};
use super::level::{self, FEW_SQUARES};
use super::map_moments::MapMoments;
use super::masks;
use super::mean::{MOMENTS, Mean, RANGE_PER_DEVIATION};
use super::placement::{Placement, Placements, place};
use super::quad::Quad;
use crate::base::simd::{
    Floats, MOST_LANES, Width, dispatch_widest, gather_columns, rough_log2, set_bits, to_columns,
    to_rows,
};
use crate::base::sort;
use crate::raster::Tile;
use crate::scene::material::{MapKind, TextureMap};
use crate::scene::texture::FULL;

/// The number of size classes for a quad's rows of squares, and within each, for its columns.
const SIZES: [usize; 2] = [12, 16];

/// Under a wide filter, a quad with more squares would nearly always be cut into cells and read
/// again. So it is cut before it is read, along a grid of this many cells.
const MANY_SQUARES: f32 = 512.0;
pub(super) const UNREAD_CELLS: u32 = 4;

/// Scratch memory for averaging a batch's layers, one material at a time.
#[derive(Default)]
pub(super) struct Maps {
    /// The layers that have the map, each as `material << 32 | index`.
    waiting: Vec<u64>,
    /// A placement and a size class for each layer of the material, padded to fill a vector.
    placements: [Vec<[f32; 4]>; 4],
    sizes: Vec<u32>,
    /// Indices into `placements`, sorted by size class.
    order: Vec<u32>,
    /// Under a wide filter, those of each layer's colour map. Empty if they are not wanted.
    pub moments: Vec<MapMoments>,
}

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub tile: &'a Tile<'a>,
    pub kind: MapKind,
    pub faces: &'a Faces,
    pub quads: &'a [Quad],
}

/// Gives the error that a coarser mipmap level may cause in the layer at an index.
pub(super) type Coarsening<'a> = &'a dyn Fn(&[QuadLayer], usize) -> f32;

impl Maps {
    /// Averages one kind of map over each layer that has such a map.
    pub fn average(&mut self, source: Source, coarsening: Coarsening, layers: &mut [QuadLayer]) {
        let (Source { tile, kind, faces, .. }, mut waiting) =
            (source, std::mem::take(&mut self.waiting));
        waiting.clear();
        for (layer, index) in layers.iter().zip(0..) {
            let face = &faces.all[layer.face as usize];
            if face.has(kind) {
                waiting.push(u64::from(face.material) << 32 | index);
            }
        }
        // Layers come face by face, so this sort only merges a few long runs.
        waiting.sort();
        for own in waiting.chunk_by(|a, b| a >> 32 == b >> 32) {
            let Some(map) = tile.job.scene.materials[(own[0] >> 32) as usize].map(kind) else {
                continue;
            };
            let level = tile.job.simd;
            dispatch_widest!(level, width => self.place(width, source, map, own, coarsening, layers));
            self.sort(own.len());
            let has_moments = kind == MapKind::Color && !self.moments.is_empty();
            let read = match (kind, map.texture.is_float, has_moments) {
                (MapKind::Opacity, false, _) => Self::read::<3, 1, false, 1>,
                (MapKind::Opacity, true, _) => Self::read::<3, 1, true, 1>,
                (_, false, false) => Self::read::<0, 3, false, 1>,
                (_, true, false) => Self::read::<0, 3, true, 1>,
                (_, false, true) => Self::read::<0, 3, false, WITH_MOMENTS>,
                (_, true, true) => Self::read::<0, 3, true, WITH_MOMENTS>,
            };
            read(self, source, map, own, layers);
        }
        self.waiting = waiting;
    }

    /// Chooses each quad's mipmap level, and finds the quad's placement and size class there.
    #[inline(always)]
    fn place<V: Floats>(
        &mut self,
        width: Width<V>,
        Source { tile, kind, faces, quads }: Source,
        map: &TextureMap,
        own: &[u64],
        coarsening: Coarsening,
        layers: &mut [QuadLayer],
    ) {
        let room = own.len().next_multiple_of(MOST_LANES).max(self.sizes.len());
        self.placements.iter_mut().for_each(|rows| rows.resize(room, [0.0; 4]));
        self.sizes.resize(room, 0);
        for (index, &key) in own.iter().enumerate() {
            let QuadLayer { quad, face, .. } = layers[key as u32 as usize];
            let projection = faces.projection(face, kind);
            self.set(index, place(width.0, &quads[quad as usize], projection, map, 0));
        }
        for (first, own) in (0..).step_by(V::LEN).zip(own.chunks(V::LEN)) {
            let extents = self.get(width, first).extents();
            let are_large = !extents.squares().simd_le(FEW_SQUARES);
            let mut lanes = are_large.to_bitmask() & ((1 << own.len()) - 1);
            if !self.moments.is_empty() {
                for (lane, &key) in own.iter().enumerate() {
                    let own = layers[key as u32 as usize].levels[slot(kind)];
                    lanes |= u64::from(own.is_inherited) << lane;
                }
            }
            for lane in set_bits(lanes) {
                let index = own[lane] as u32 as usize;
                let (quad, mut choice) =
                    (&quads[layers[index].quad as usize], layers[index].levels[slot(kind)]);
                if !choice.is_inherited {
                    let allowed = coarsening(layers, index);
                    choice = level::choose(map, kind, extents.lane(lane), allowed, quad.work);
                }
                let layer = &mut layers[index];
                choice.is_forced |= layer.levels[slot(kind)].is_forced;
                layer.levels[slot(kind)] = choice;
                layer.is_unread = kind == MapKind::Color
                    && !(self.moments.is_empty() || choice.is_forced)
                    && quad.size() > 2.0 / UNREAD_CELLS as f32
                    && extents.lane(lane).at_level(map, choice.level.into()).squares()
                        > MANY_SQUARES;
                if choice.level == 0 && !(choice.is_forced || layer.is_unread) {
                    continue;
                }
                let projection = faces.projection(layer.face, kind);
                let projection = projection.at_level(tile, map, choice.level);
                let mut placement = place(width.0, quad, &projection, map, choice.level);
                if usize::from(choice.level) + 1 == map.texture.levels.len() || layer.is_unread {
                    // The last level is one texel, so a point will do for a quad of any size.
                    placement[..2].fill([0.0; 4]);
                }
                self.set(first + lane, placement);
            }
            sizes_of(&self.get(width, first)).store_slice(&mut self.sizes[first..][..V::LEN]);
        }
    }

    #[inline(always)]
    fn set(&mut self, slot: usize, placement: Placement) {
        self.placements.iter_mut().zip(placement).for_each(|(rows, row)| rows[slot] = row);
    }

    #[inline(always)]
    fn get<V: Floats>(&self, width: Width<V>, first: usize) -> Placements<V> {
        let mut columns = [[width.splat(0.0); 4]; 4];
        for (columns, rows) in columns.iter_mut().zip(&self.placements) {
            *columns = to_columns(width, &rows[first..]);
        }
        Placements(columns)
    }

    /// A vector takes as long as its largest quad, so quads are grouped by size. A counting sort is
    /// stable, which keeps together the neighbours that read the same texels.
    fn sort(&mut self, count: usize) {
        let class = |&slot: &u32| self.sizes[slot as usize] as usize;
        sort::by_counting::<_, { SIZES[0] * SIZES[1] }>(0..count as u32, class, &mut self.order);
        self.order.resize(count.next_multiple_of(MOST_LANES), self.order[count - 1]);
    }

    /// Averages `N` channels of the map, from channel `FIRST` on.
    fn read<const FIRST: usize, const N: usize, const IS_FLOAT: bool, const M: usize>(
        &mut self,
        source: Source,
        map: &TextureMap,
        own: &[u64],
        layers: &mut [QuadLayer],
    ) {
        dispatch_widest!(source.tile.job.simd, width => {
            self.read_lanes::<_, FIRST, N, IS_FLOAT, M>(width, source, map, own, layers)
        });
    }

    #[inline(always)]
    fn read_lanes<
        V: Floats,
        const FIRST: usize,
        const N: usize,
        const IS_FLOAT: bool,
        const M: usize,
    >(
        &mut self,
        width: Width<V>,
        Source { tile, kind, faces, quads }: Source,
        map: &TextureMap,
        own: &[u64],
        layers: &mut [QuadLayer],
    ) {
        let is_nearest = tile.job.uniforms.is_nearest(map);
        let full = if N == 1 { 1.0 } else { map.texture.peak };
        for first in (0..own.len()).step_by(V::LEN) {
            let (slots, mut columns) = (&self.order[first..], [[width.splat(0.0); 4]; 4]);
            for (columns, rows) in columns.iter_mut().zip(&self.placements) {
                *columns = gather_columns(width, slots, rows);
            }
            let placements = Placements(columns);
            let found =
                integrate::<V, FIRST, N, IS_FLOAT, M>(map, &placements.footprints(map), is_nearest);
            let mut value = [width.splat(1.0); 4];
            for (k, value) in value.iter_mut().enumerate().take(if N == 1 { 4 } else { N }) {
                *value = found.mean[k % N] / FULL;
            }
            let (contrast, extents) = (found.range * (1.0 / FULL), placements.extents());
            // Within a square the map is a ramp, so a smaller quad spans only part of the range.
            let fraction = (extents.sides[0] + extents.sides[1] + found.rounding).min(1.0);
            let seen = if is_nearest { contrast } else { contrast * fraction };
            // The closed form weights all squares equally, but perspective varies their areas.
            let deviation =
                (found.variance * (placements.unevenness() + 1.0)).sqrt() * (1.0 / FULL);
            let spread = if M > 1 { seen.min(deviation * RANGE_PER_DEVIATION) } else { seen };
            let of_perspective = spread * (placements.unevenness() / 8.0).min(1.0);
            let error = (of_perspective + contrast * found.rounding).min(seen);

            let mut moments = [[[0.0; 4]; MOST_LANES]; MOMENTS + 2];
            if M > 1 {
                let [moments @ .., diagonals, bounds] = &mut moments;
                for (own, rows) in found.moments.iter().zip(moments) {
                    to_rows([own[0], own[1 % N], own[2 % N], width.splat(0.0)], rows);
                }
                to_rows(placements.diagonals(), diagonals);
                let span = extents.sides[0].max(extents.sides[1]) + 1.0;
                to_rows([deviation, seen, contrast * found.rounding, span], bounds);
            }
            let (mut values, mut bounds) = ([[0.0; 4]; MOST_LANES], [[0.0; 4]; MOST_LANES]);
            to_rows(value, &mut values);
            to_rows([seen, error, of_perspective, extents.squares()], &mut bounds);
            for lane in 0..V::LEN.min(own.len() - first) {
                let index = own[slots[lane] as usize] as u32 as usize;
                let layer = &mut layers[index];
                if M > 1 {
                    let rows = std::array::from_fn(|k| moments[k][lane]);
                    self.moments[index] = MapMoments::on_screen(&quads[layer.quad as usize], rows);
                }
                let ([seen, error, of_perspective, squares], level) =
                    (bounds[lane], layer.levels[slot(kind)]);
                let range = if level.hides_detail { full } else { seen };
                let mut mean =
                    Mean { value: values[lane].into(), range, error: error + level.error };
                layer.perspective_error = of_perspective;
                if let Some(mask) = map.mask.as_ref().filter(|_| N == 1) {
                    let shows = found.extremes.map(|alpha| f64::from(alpha[lane]) >= mask.cutoff);
                    mean = match shows {
                        [true, true] if !level.is_forced => Mean::ONE,
                        [false, false] if !level.is_forced => Mean::ZERO,
                        _ => {
                            let squares = if level.is_forced { f32::MAX } else { squares };
                            let projection = faces.projection(layer.face, kind);
                            let quad = &quads[layer.quad as usize];
                            masks::guess(tile, map, projection, quad, squares)
                        }
                    };
                    layer.perspective_error = 0.0;
                    layer.levels[slot(kind)].error = level.is_forced.into();
                }
                layer.maps[slot(kind)] = mean;
                layer.squares += if mean.range > 0.0 { squares } else { 0.0 };
                layer.varied |= if mean.range > 0.0 { kind.bit() } else { 0 };
            }
        }
    }
}

/// Each quad's size class, among [`SIZES`]. Four times the rows is three classes up, and four times
/// the columns is four.
#[inline(always)]
fn sizes_of<V: Floats>(placements: &Placements<V>) -> V::Bits {
    let [columns, rows] = placements.reach();
    let columns = columns.min(placements.extents().squares() / rows.max(1.0));
    let rows = (rough_log2(rows.max(1.0)) * 1.5).floor().min((SIZES[0] - 1) as f32);
    let columns = (rough_log2(columns.max(1.0)) * 2.0).floor().min((SIZES[1] - 1) as f32);
    // Odd row classes run from wide to narrow, so a vector that spans two holds like widths.
    let is_odd = (rows * 0.5).floor().simd_lt(rows * 0.5);
    let columns = is_odd.select(-columns + (SIZES[1] - 1) as f32, columns);
    (rows * SIZES[1] as f32 + columns).to_ints().cast_unsigned()
}
