//! Scenes as plain data, their true images, and the renderer's distance from those.

pub mod cells;
pub mod generate;
pub mod gltf;
pub mod model;
pub mod polygon;
#[path = "../../images/support/random.rs"]
#[expect(dead_code, reason = "the tests of images use the rest")]
pub mod random;
pub mod scan;
pub mod score;
pub mod shading;
pub mod truth;
pub mod vector;
pub mod view;
pub mod weighting;

pub type Rgba = [f64; 4];
