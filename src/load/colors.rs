//! Vertex colours, which files write in sRGB.

use crate::base::srgb;

/// Colours run to 255 if any is well over 1. A vertex whose colour is negative or NaN has none.
pub(super) fn linear_colors(mut written: Vec<[f32; 3]>) -> Vec<[f32; 3]> {
    let is_color =
        |color: &[f32; 3]| color.iter().all(|value| (0.0..f32::INFINITY).contains(value));
    let greatest = written.iter().filter(|it| is_color(it)).flatten().copied().reduce(f32::max);
    let Some(greatest) = greatest else { return Vec::new() };
    let white = if greatest >= 2.0 { 255.0 } else { 1.0 };
    let curve = |value: f32| srgb::to_linear(f64::from(value / white).min(1.0)) as f32;
    // Scans have millions of colours, and nearly always whole numbers.
    let whole: [f32; 256] = std::array::from_fn(|level| curve(level as f32));
    let linear = |value: f32| {
        if f32::from(value as u8) == value { whole[value as usize] } else { curve(value) }
    };
    for color in &mut written {
        *color = if is_color(color) { color.map(linear) } else { [1.0; 3] };
    }
    written
}

pub(super) fn are_white(colors: &[[f32; 3]]) -> bool {
    colors.iter().all(|&color| color == [1.0; 3])
}
