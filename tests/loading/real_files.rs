//! Files from other programs, which are not in this repository. `MIDLINE_SHARED` names the folder
//! that holds `inputs` and `models`: `cargo test --test loading -- --ignored`.

use std::path::{Path, PathBuf};

use midline::{Background, Camera, Frame, Method, Projection, Renderer, Scene, Settings};

fn shared(folder: &str) -> PathBuf {
    Path::new(&std::env::var_os("MIDLINE_SHARED").expect("MIDLINE_SHARED is not set")).join(folder)
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

fn draw(scene: &Scene, camera: &Camera) -> Frame {
    let mut settings = Settings::default();
    settings.switch_method(Method::Point);
    (settings.size, settings.background) = ([101, 97], Background::Transparent);
    Renderer::new().render(scene, camera, &settings).unwrap()
}

#[test]
#[ignore = "needs MIDLINE_SHARED"]
fn each_reported_file_draws_as_its_clean_twin() {
    let cases = entries(&shared("inputs/reported"));
    assert!(!cases.is_empty());
    let mut wrong = Vec::new();
    for case in cases {
        let [input, clean] = ["input.obj", "clean.obj"].map(|name| {
            let scene = Scene::open(case.join(name)).unwrap();
            let is_far = name == "input.obj" && case.ends_with("georeferenced");
            let [x, y] = if is_far { [500_000.0, 5_400_000.0] } else { [0.0; 2] };
            let mut camera = Camera::default();
            (camera.eye, camera.target) = (Some([x, y, 3.0]), Some([x, y, 0.0]));
            camera.projection = Projection::Orthographic(2.0);
            (draw(&scene, &camera), scene.warnings().len())
        });
        let expectation = std::fs::read_to_string(case.join("EXPECT.txt")).unwrap_or_default();
        assert_eq!((input.1, clean.1), (usize::from(expectation.contains("warn")), 0), "{case:?}");

        let differs = |(a, b): &(&[f32; 4], &[f32; 4])| (0..4).any(|k| (a[k] - b[k]).abs() > 0.004);
        let count = input.0.pixels().iter().zip(clean.0.pixels()).filter(differs).count();
        // The cut is 39 pixels square, and filtering may soften a pixel on either side of it.
        let allowed = if expectation.contains("along the cut edge") { 2 * 4 * 39 } else { 0 };
        if count > allowed {
            wrong.push((case, count));
        }
    }
    assert!(wrong.is_empty(), "pixels differ in {wrong:#?}");
}

#[test]
#[ignore = "needs MIDLINE_SHARED"]
fn every_public_file_and_model_shows_unless_it_has_nothing_to_draw() {
    let (mut waiting, mut shown) = (vec![shared("inputs/public"), shared("models")], 0);
    while let Some(path) = waiting.pop() {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if path.is_dir() {
            waiting.extend(entries(&path));
        } else if ["obj", "gltf", "glb", "ply", "stl"].iter().any(|it| extension == *it) {
            match Scene::open(&path) {
                Ok(scene) => {
                    let frame = draw(&scene, scene.camera());
                    assert!(
                        frame.pixels().iter().any(|pixel| pixel[3] > 0.0),
                        "{path:?} does not show"
                    );
                    shown += 1;
                }
                Err(error) if path.ends_with("MissingBin/BoxTextured.gltf") => {
                    assert!(
                        error.to_string().contains("cannot find `BoxTextured0.bin`"),
                        "{error}"
                    );
                }
                // Its one face is three points in a line.
                Err(error) if path.ends_with("number_formats.obj") => {
                    assert!(error.to_string().contains("no face has any area"), "{error}");
                }
                Err(error) => {
                    let text = std::fs::read_to_string(&path).unwrap();
                    assert!(
                        !text.lines().any(|line| line.starts_with("v "))
                            && !text.contains("POSITION"),
                        "{error}"
                    );
                    assert!(error.to_string().contains("nothing to draw"), "{error}");
                }
            }
        }
    }
    assert!(shown > 100, "{shown}");
}

#[test]
#[ignore = "needs MIDLINE_SHARED"]
fn a_compressed_gltf_covers_the_same_pixels_as_its_plain_twin() {
    let engine = "inputs/public/assimp-other-formats/glTF2";
    for (plain, compressed, tolerance) in [
        ("models/car/car.obj".into(), "models/car/car.glb".into(), 0.002),
        ("models/garden/garden.obj".into(), "models/garden/garden.glb".into(), 0.002),
        // Draco rounds positions.
        (
            format!("{engine}/2CylinderEngine-glTF-Binary/2CylinderEngine.glb"),
            format!("{engine}/draco/2CylinderEngine.gltf"),
            0.05,
        ),
    ] {
        let [expected, found] = [&plain, &compressed].map(|name: &String| {
            let (scene, mut settings) = (Scene::open(shared(name)).unwrap(), Settings::default());
            (settings.method, settings.size, settings.background) =
                (Method::Feibush, [240, 135], Background::Transparent);
            Renderer::new().render(&scene, scene.camera(), &settings).unwrap()
        });
        let errors = expected.pixels().iter().zip(found.pixels()).map(|(a, b)| (a[3] - b[3]).abs());
        let worst = errors.fold(0.0, f32::max);
        assert!(worst < tolerance, "{compressed}: {worst}");
    }
}

#[test]
#[ignore = "needs MIDLINE_SHARED"]
fn sponza_is_the_same_with_its_library_as_exported() {
    let (source, copy) = (shared("models/sponza"), tempfile::tempdir().unwrap());
    for path in entries(&source) {
        std::fs::copy(&path, copy.path().join(path.file_name().unwrap())).unwrap();
    }
    std::fs::rename(copy.path().join("sponza-as-exported.mtl"), copy.path().join("sponza.mtl"))
        .unwrap();
    let [tidy, exported] = [&source, copy.path()].map(|folder| {
        let scene = Scene::open(folder.join("sponza.obj")).unwrap();
        crate::support::assert_warns(&scene, &["not drawn: bump maps that are colour maps too"]);
        draw(&scene, scene.camera())
    });
    assert!(tidy.pixels() == exported.pixels());
}
