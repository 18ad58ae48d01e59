//! Files in a temporary folder, seen from the front.

use midline::{
    Background, Camera, Method, Projection, Renderer, Scene, Settings, Shading, TextureFilter,
};

pub type Rgba = [f32; 4];

pub const CLEAR: Rgba = [0.0; 4];
pub const RED: Rgba = [1.0, 0.0, 0.0, 1.0];
pub const GREEN: Rgba = [0.0, 1.0, 0.0, 1.0];
pub const BLUE: Rgba = [0.0, 0.0, 1.0, 1.0];
pub const WHITE: Rgba = [1.0; 4];
/// sRGB 255, 128, 64.
pub const ORANGE: Rgba = [1.0, 0.21586, 0.05127, 1.0];

/// It fills the view.
pub const SQUARE: &str = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n\
    f -4/-4 -3/-3 -2/-2 -1/-1\n";

/// Opens the first of these files.
pub fn try_open(files: &[(&str, &[u8])]) -> midline::Result<Scene> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    Scene::open(folder.path().join(files[0].0))
}

#[track_caller]
pub fn open(files: &[(&str, &[u8])]) -> Scene {
    try_open(files).unwrap()
}

/// The square, of a material with these statements.
#[track_caller]
pub fn square_of(statements: &str, files: &[(&str, &[u8])]) -> Scene {
    let (obj, mtl) =
        (format!("mtllib a.mtl\nusemtl a\n{SQUARE}"), format!("newmtl a\n{statements}\n"));
    open(&[&[("a.obj", obj.as_bytes()), ("a.mtl", mtl.as_bytes())], files].concat())
}

/// From −1 to 1, with no perspective, from this far along z.
pub fn camera(distance: f64) -> Camera {
    let mut camera = Camera::default();
    (camera.eye, camera.target) = (Some([0.0, 0.0, distance]), Some([0.0; 3]));
    camera.projection = Projection::Orthographic(2.0);
    camera
}

/// Unlit point samples of the nearest texels, on nothing.
pub fn plain(size: [u32; 2]) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.shading, settings.size) = (Method::Point, Shading::Unlit, size);
    (settings.texture_filter, settings.background) =
        (Some(TextureFilter::Nearest), Background::Transparent);
    settings
}

pub fn draw(scene: &Scene, camera: &Camera, settings: &Settings) -> Vec<Rgba> {
    Renderer::new().render(scene, camera, settings).unwrap().pixels().to_vec()
}

/// The middles of the view's quarters: upper left, upper right, lower left and lower right.
pub fn quarters(scene: &Scene) -> Vec<Rgba> {
    draw(scene, &camera(9.0), &plain([2, 2]))
}

#[track_caller]
pub fn assert_near(found: &[Rgba], expected: &[Rgba], tolerance: f32) {
    let pairs = found.as_flattened().iter().zip(expected.as_flattened());
    let is_near =
        found.len() == expected.len() && pairs.into_iter().all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:?}\nis not\n{expected:?}");
}

/// Checks that there is one warning for each of these phrases, and no other.
#[track_caller]
pub fn assert_warns(scene: &Scene, phrases: &[&str]) {
    let warnings: Vec<String> = scene.warnings().iter().map(ToString::to_string).collect();
    let are_said = warnings.iter().zip(phrases).all(|(warning, phrase)| warning.contains(phrase));
    assert!(warnings.len() == phrases.len() && are_said, "{warnings:?}");
}

/// Row by row from the top. `gamma` is the file's own.
pub fn png_with(width: u32, texels: &[[u8; 4]], gamma: Option<f32>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, texels.len() as u32 / width);
    encoder.set_color(png::ColorType::Rgba);
    gamma.into_iter().for_each(|gamma| encoder.set_source_gamma(png::ScaledFloat::new(gamma)));
    encoder.write_header().unwrap().write_image_data(texels.as_flattened()).unwrap();
    bytes
}

pub fn png(width: u32, texels: &[[u8; 4]]) -> Vec<u8> {
    png_with(width, texels, None)
}

/// Its quarters are [`FOUR_COLORS`].
pub fn four_colors() -> Vec<u8> {
    png(2, &FOUR_COLORS.map(|color| color.map(|value| 255 * value as u8)))
}

pub const FOUR_COLORS: [Rgba; 4] = [RED, GREEN, BLUE, WHITE];
