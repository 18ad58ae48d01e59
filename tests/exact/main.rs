//! The promise of `exact`: every channel of every pixel is within the tolerance of the true image.
//!
//! The truth is found in `support/`, in `f64`, and shares no code with the renderer.
//! `--nocapture` prints the worst errors.

mod alpha;
mod bits;
mod cliffs;
mod details;
mod fans;
mod flips;
mod floats;
mod horizon;
mod masks;
mod plain;
mod random_scenes;
mod rug;
mod strokes;
mod support;
mod textures;
mod wide;
