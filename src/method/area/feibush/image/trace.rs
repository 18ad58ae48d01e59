//! The terms of one pixel, for `midline explain`.

use glam::DVec4;

use super::Image;

impl Image {
    /// What each triangle gave to a pixel of a finished image that kept its parts.
    pub fn terms(&self, pixel: usize) -> Vec<(u32, DVec4)> {
        let parts = self.parts.iter().filter(|part| part.pixel as usize == pixel);
        parts.map(|part| (part.triangle, part.color.as_dvec4())).collect()
    }
}
