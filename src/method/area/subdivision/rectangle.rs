//! The cells into which a tile is halved.

use glam::DVec2;

#[derive(Clone, Copy, Default)]
pub(super) struct Rectangle {
    pub low: DVec2,
    pub high: DVec2,
}

impl Rectangle {
    #[inline(always)]
    pub fn centre(&self) -> DVec2 {
        (self.low + self.high) / 2.0
    }

    /// From the centre to a corner.
    #[inline(always)]
    pub fn half(&self) -> DVec2 {
        (self.high - self.low) / 2.0
    }

    pub fn halves(&self) -> [Self; 2] {
        let size = self.high - self.low;
        let step = if size.x >= size.y { DVec2::X } else { DVec2::Y } * size / 2.0;
        [Self { high: self.high - step, ..*self }, Self { low: self.low + step, ..*self }]
    }
}
