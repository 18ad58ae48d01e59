//! Point lights against closed forms, and the lights of a list of cameras.

use midline::{Camera, Light, Lighting, MeshData, Method, Projection, Scene, Sequence, Shading};

use super::support::models::{camera_at, dot, dressed_ring, less, unit};
use super::support::random::Random;
use super::support::{colors, render, settings, worst_error};

/// A white square in the plane z = 0 around `middle`, and a view of 8×8 units of it from above.
fn floor(half: f64, middle: f64, dress: impl Fn(&mut MeshData)) -> (Scene, Camera) {
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
    let corners = corners.map(|[x, y]: [f64; 2]| [middle + x * half, y * half, 0.0]);
    let mut mesh = MeshData::new(corners.into(), vec![[0, 1, 2], [0, 2, 3]]);
    mesh.color = Some([1.0; 3]);
    dress(&mut mesh);
    let mut camera = camera_at([middle, 0.0, 5.0], [middle, 0.0, 0.0]);
    camera.projection = Projection::Orthographic(8.0);
    (Scene::from_meshes(&[mesh]).unwrap(), camera)
}

fn lit(method: Method, size: [u32; 2]) -> midline::Settings {
    let mut settings = settings(method, size);
    settings.shading = Shading::Phong;
    settings
}

/// The light that a point sheds on a rectangle is the solid angle that the rectangle fills.
#[test]
fn exact_gives_each_pixel_its_solid_angle_however_near_the_light_and_large_the_floor() {
    for (half, middle, height) in
        [(5.0, 0.0, 2.0), (5.0, 0.0, 0.02), (1e5, 0.0, 0.3), (5.0, 1e7, 0.3)]
    {
        let (scene, camera) = floor(half, middle, |_| ());
        let lighting = Lighting::new([0.0; 3], [Light::at([middle + 0.3, -0.45, height])]);
        let frame =
            render(&scene.with_lighting(lighting).unwrap(), &camera, &lit(Method::Exact, [8, 8]));
        assert_eq!(frame.warnings(), []);
        let corner =
            |x: f64, y: f64| (x * y / (height * (x * x + y * y + height * height).sqrt())).atan();
        for (pixel, color) in (0..).zip(colors(&frame)) {
            let (x, y) = (f64::from(pixel % 8) - 4.3, 3.45 - f64::from(pixel / 8));
            let truth =
                corner(x + 1.0, y + 1.0) - corner(x, y + 1.0) - corner(x + 1.0, y) + corner(x, y);
            assert!(
                (color[0] - truth).abs() < 1e-3 * truth.max(1.0),
                "{height}: {color:?}, {truth}"
            );
        }
    }
}

#[test]
fn point_and_directional_lights_add_up_with_their_highlights() {
    let (scene, camera) =
        floor(5.0, 0.0, |mesh| (mesh.specular, mesh.shininess) = (Some([0.5; 3]), 20.0));
    let mut lamp = Light::at([1.0, 2.0, -3.0]).with_color([3.0, 0.0, 1.0]);
    lamp.follow_camera = true;
    let lighting = Lighting::new([0.1; 3], [Light::toward([0.0, 3.0, 4.0]), lamp]);
    let frame =
        render(&scene.with_lighting(lighting).unwrap(), &camera, &lit(Method::Point, [8, 8]));
    let sent = |toward: [f64; 3]| {
        toward[2] * (1.0 + 0.5 * unit(less(toward, [0.0, 0.0, -1.0]))[2].powi(20))
    };
    let truth = (0..64).map(|pixel| {
        let offset =
            less([1.0, 2.0, 2.0], [f64::from(pixel % 8) - 3.5, 3.5 - f64::from(pixel / 8), 0.0]);
        [3.0, 0.0, 1.0]
            .map(|it| 0.1 + sent([0.0, 0.6, 0.8]) + it * sent(unit(offset)) / dot(offset, offset))
    });
    assert!(worst_error(&frame, &Vec::from_iter(truth)) < 1e-4);
}

#[test]
fn gouraud_shading_lights_the_corners() {
    let (scene, camera) = floor(4.0, 0.0, |_| ());
    let scene = scene.with_lighting(Lighting::new([0.0; 3], [Light::at([0.0, 0.0, 2.0])])).unwrap();
    let mut settings = settings(Method::Point, [8, 8]);
    settings.shading = Shading::Gouraud;
    // Each corner is 6 away.
    assert!(worst_error(&render(&scene, &camera, &settings), &[[2.0 / 216.0; 3]; 64]) < 1e-7);
}

#[test]
fn exact_keeps_its_tolerance_on_a_bumpy_glossy_model_under_point_lights() {
    let lights = [[0.0, 0.3, 0.0], [0.8, 1.0, 1.0]].map(|at| Light::at(at).with_color([0.3; 3]));
    let scene = Scene::from_meshes(&[dressed_ring(true)]).unwrap();
    let scene = scene.with_lighting(Lighting::new([0.0; 3], lights)).unwrap();
    // Every pixel of this view lies on the inside of the ring, so samples meet no outline.
    let mut camera = camera_at([0.0, 0.1, 0.0], [0.7, 0.12, 0.1]);
    camera.projection = Projection::Perspective(30.0);
    let mut sampled = lit(Method::Ssaa, [12, 12]);
    sampled.samples = Some(4096);
    let (exact, truth) =
        (render(&scene, &camera, &lit(Method::Exact, [12, 12])), render(&scene, &camera, &sampled));
    assert!(colors(&truth).iter().any(|color| color[0] > 0.3));
    assert!(worst_error(&exact, &colors(&truth)) < 1e-3);
}

#[test]
fn a_light_on_the_surface_stays_finite_and_an_impossible_one_is_refused() {
    let (scene, camera) = floor(5.0, 0.0, |mesh| mesh.specular = Some([1.0; 3]));
    let under = |light| scene.with_lighting(Lighting::new([0.0; 3], [light]));
    let frame =
        render(&under(Light::at([0.5, 0.5, 0.0])).unwrap(), &camera, &lit(Method::Point, [8, 8]));
    assert!(frame.pixels().as_flattened().iter().all(|value| value.is_finite()));
    assert!(under(Light::at([f64::NAN; 3])).unwrap_err().to_string().contains("`position`"));
    assert!(under(Light::toward([0.0; 3])).unwrap_err().to_string().contains("`toward`"));
}

/// What a white face with this normal sends back to a camera of a list, which stands at `eye`.
fn light_from_a_list(normal: [f64; 3], eye: [f64; 3], lighting: Lighting) -> [f64; 3] {
    let cross = |a: [f64; 3], b: [f64; 3]| {
        [0, 1, 2].map(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
    };
    let axes = |z: [f64; 3]| {
        let x = unit(cross([0.123, 0.456, -0.789], z));
        [x, cross(unit(z), x), unit(z)]
    };
    let [x, y, _] = axes(normal);
    let corners = [[-2.0, -1.0], [2.0, -1.0], [0.0, 2.0]];
    let corners = corners.map(|[a, b]| [0, 1, 2].map(|k| a * x[k] + b * y[k]));
    let mut mesh = MeshData::new(corners.into(), vec![[0, 1, 2]]);
    mesh.color = Some([1.0; 3]);
    let scene = Scene::from_meshes(&[mesh]).unwrap().with_lighting(lighting).unwrap();

    let [x, y, z] = axes(eye);
    let rows = [0, 1, 2].map(|k| [x[k], y[k], z[k], eye[k]]);
    let folder = tempfile::tempdir().unwrap();
    let list = format!(r#"{{"y_fov": 1, "frames": [{{"transform_matrix": {rows:?}}}]}}"#);
    std::fs::write(folder.path().join("list.json"), list).unwrap();
    let list = Sequence::open_transforms(folder.path().join("list.json")).unwrap();
    let camera = list.camera(0, &scene, scene.camera(), [1, 1]).unwrap();
    colors(&render(&scene, &camera, &lit(Method::Point, [1, 1])))[0]
}

#[test]
fn for_a_list_of_cameras_the_default_lights_stand_still_and_leave_no_side_dark() {
    let mut random = Random::new(1);
    for _ in 0..200 {
        let mut direction = || unit([(); 3].map(|()| random.between(-1.0, 1.0)));
        let normal = direction();
        let [one, other] = [direction(), direction()].map(|aside| {
            let eye = [0, 1, 2].map(|k| 5.0 * normal[k] + 4.0 * aside[k]);
            light_from_a_list(normal, eye, Lighting::default())
        });
        for (one, other) in one.into_iter().zip(other) {
            assert!((one - other).abs() < 1e-5, "{normal:?}: {one} and {other}");
            assert!((0.38..=1.0).contains(&one), "{normal:?}: {one}");
        }
    }
}

#[test]
fn a_light_of_ones_own_still_follows_a_camera_of_a_list() {
    let mut headlight = Light::toward([0.0, 0.0, 1.0]);
    headlight.follow_camera = true;
    let lighting = Lighting::new([0.0; 3], [headlight]);
    let [red, ..] = light_from_a_list([0.0, 0.0, 1.0], [3.0, 0.0, 4.0], lighting);
    assert!((red - 0.8).abs() < 1e-5, "{red}");
}
