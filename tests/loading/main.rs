//! Opening files, through the public API.

mod arrays;
mod confinement;
mod faults;
mod formats;
mod gltf;
mod habits;
mod images;
mod real_files;
mod support;

use midline::{
    Background, Coverage, Cull, Method, Projection, Renderer, Scene, Shading, TextureFilter,
};

const STORED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/loading/version-1.toml");

#[test]
fn the_stored_version_1_scene_means_what_it_says() {
    let scene = Scene::open(STORED).unwrap();
    let (camera, settings) = (scene.camera(), scene.settings());
    assert_eq!((scene.triangle_count(), scene.warnings()), (4, &[][..]));
    assert_eq!((camera.eye, camera.target), (Some([0.0, 0.0, 4.0]), Some([0.0; 3])));
    assert_eq!((camera.up, camera.near), (Some([0.0, 1.0, 0.0]), Some(0.5)));
    assert_eq!(camera.projection, Projection::Perspective(90.0));
    assert_eq!((settings.method, settings.samples), (Method::Abaa, Some(16)));
    assert_eq!((settings.coverage, settings.shading), (Some(Coverage::Area), Shading::Flat));
    assert_eq!(
        (settings.texture_filter, settings.cull),
        (Some(TextureFilter::Nearest), Cull::Back)
    );
    assert_eq!((settings.size, settings.background), ([8, 8], Background::Transparent));

    // A pixel is one unit, and the square lands on x from −1 to 1 and y from −2 to 2.
    let frame = Renderer::new().render(&scene, camera, settings).unwrap();
    let lit = [0.8 * 0.125, 0.8 * 0.5, 0.8 * 0.8, 1.0];
    for (index, pixel) in frame.pixels().iter().enumerate() {
        let is_inside = (3..5).contains(&(index % 8)) && (2..6).contains(&(index / 8));
        let expected = if is_inside { lit } else { [0.0; 4] };
        assert!(
            pixel.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3),
            "{index}: {pixel:?}"
        );
    }
}

#[test]
fn a_scene_file_may_be_utf_16_with_an_orthographic_camera_and_a_background() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("square.obj"), include_str!("square.obj")).unwrap();
    let text = format!("\u{FEFF}{}", include_str!("version-1.toml"))
        .replace("fov = 90", "ortho = 8")
        .replace("\"transparent\"", "[1, 0.5, 0]");
    let path = folder.path().join("SCENE.TOML");
    std::fs::write(&path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    let scene = Scene::open(path).unwrap();
    assert_eq!(scene.camera().projection, Projection::Orthographic(8.0));
    assert_eq!(scene.settings().background, Background::Color([1.0, 0.5, 0.0]));
}
