//! One face's part of one quad.

use glam::Vec4;

use super::level::Choice;
use super::mean::Mean;
use crate::base::simd::set_bits;
use crate::scene::material::MapKind;

const SLOTS: usize = MapKind::FACTORS + 1;

/// The maps of physical materials take turns in the last slot. Only whether they vary is kept.
#[inline(always)]
pub(super) fn slot(kind: MapKind) -> usize {
    (kind as usize).min(MapKind::FACTORS)
}

#[derive(Clone, Copy)]
pub(super) struct QuadLayer {
    /// Indices into the batch's quads, and into `Faces::all`.
    pub quad: u32,
    pub face: u32,
    /// The mean of each kind of map, in its [`slot`]; white and opaque if the face has no such map.
    pub maps: [Mean; SLOTS],
    /// A bit for each kind of map that varies within the layer.
    pub varied: u16,
    /// About how many squares the layer covers, summed over the maps that vary within it.
    pub squares: f32,
    pub levels: [Choice; SLOTS],
    /// The error that perspective causes in the mean of the map that was read last.
    pub perspective_error: f32,
    /// The layer's term of the quad's mean colour, after compositing.
    pub color: Vec4,
    /// In a quad's first layer: whether a user's shader gets the quad whole, for lack of work.
    pub is_uncut: bool,
    /// Whether the colour map is left to be read in the quad's cells, under a wide filter.
    pub is_unread: bool,
}

impl QuadLayer {
    pub const BLANK: Self = Self {
        quad: 0,
        face: 0,
        maps: [Mean::ONE; _],
        varied: 0,
        squares: 0.0,
        levels: [Choice::FINEST; _],
        perspective_error: 0.0,
        color: Vec4::ZERO,
        is_uncut: false,
        is_unread: false,
    };

    /// The peak of the colour map and the specular map, as a multiple of white; at least one.
    #[inline(always)]
    pub fn map_peak(&self) -> f32 {
        let peak =
            |kind: MapKind| self.maps[kind as usize].brightest() + self.maps[kind as usize].range;
        peak(MapKind::Color).max(peak(MapKind::Specular)).max(1.0)
    }

    #[inline(always)]
    pub fn blank_out(&mut self, kind: MapKind) {
        (self.maps[slot(kind)], self.levels[slot(kind)]) = (Mean::ONE, Choice::default());
        (self.varied, self.squares, self.perspective_error) = (0, 0.0, 0.0);
    }

    #[inline(always)]
    pub fn varied_kinds(&self) -> impl Iterator<Item = MapKind> + use<> {
        set_bits(self.varied.into()).map(|bit| MapKind::ALL[bit % MapKind::ALL.len()])
    }
}
