//! Lines and dots have their width in pixels, in every method and at any distance.

use std::f64::consts::PI;

use midline::{Camera, Frame, Method, Outputs, Projection, Renderer, Scene, Settings};

use crate::post_filters::POST_FILTERS;
use crate::support::{linear, open, png, render, settings};

const SIDE: u32 = 64;

fn white(shapes: &str) -> Scene {
    open(&[("a.obj", format!("newmtl a\nKd 1\nnewmtl black\nKd 0\nusemtl a\n{shapes}").as_bytes())])
}

/// From the origin down −z. At a distance of one, a unit is 32 pixels.
fn perspective() -> Camera {
    let mut camera = Camera::default();
    (camera.eye, camera.target) = (Some([0.0; 3]), Some([0.0, 0.0, -1.0]));
    camera.projection = Projection::Perspective(90.0);
    camera
}

fn with_width(method: Method, width: f64) -> Settings {
    let mut settings = settings(method, [SIDE; 2]);
    (settings.line_width, settings.point_size) = (Some(width), Some(width));
    settings
}

/// The post-filters see only the image of `point`, and do not keep its light. Overdraw widens
/// every shape.
fn methods() -> impl Iterator<Item = Method> {
    Method::ALL.iter().copied().filter(|it| !POST_FILTERS.contains(it) && *it != Method::Overdraw)
}

fn light(frame: &Frame, columns: std::ops::Range<usize>) -> f64 {
    let rows = frame.pixels().chunks(SIDE as usize);
    rows.flat_map(|row| &row[columns.clone()]).map(|pixel| f64::from(pixel[0])).sum()
}

#[test]
fn a_receding_line_keeps_its_width_in_every_method() {
    // On the screen it runs from (3.2, 41.6) to (60.8, 24), while its distance grows tenfold.
    let scene = white("v -0.9 -0.3 -1\nv 9 2.5 -10\nl 1 2");
    for method in methods() {
        for width in [2.0, 5.0] {
            let found = light(&render(&scene, &perspective(), &with_width(method, width)), 12..52);
            let expected = 40.0 * width * (17.6f64 / 57.6).hypot(1.0);
            let tolerance =
                if matches!(method, Method::Exact | Method::Feibush) { 1e-5 } else { 0.03 };
            assert!((found / expected - 1.0).abs() < tolerance, "{method}, {width}: {found}");
        }
    }
}

#[test]
fn a_line_that_passes_behind_the_eye_keeps_its_width() {
    // It comes in from the left border, along a row, and ends in column 28.
    let scene = white("v -1 0.01 5\nv -1 0.01 -8\nl 1 2");
    let found = light(&render(&scene, &perspective(), &with_width(Method::Exact, 3.0)), 0..20);
    assert!((found / (60.0 * 0.01f64.hypot(1.0)) - 1.0).abs() < 1e-5, "{found}");
}

#[test]
fn bare_vertices_are_round_dots_of_their_colours() {
    let scene = open(&[("a.obj", b"v -0.51 0.013 -1 1 0 0\nv 25 0 -50 0 1 0")]);
    for method in methods() {
        let frame = render(&scene, &perspective(), &with_width(method, 12.0));
        let tolerance = if matches!(method, Method::Exact | Method::Feibush) { 1e-5 } else { 0.04 };
        for (channel, centre) in [(0, [15.68, 31.584]), (1, [48.0, 32.0])] {
            let mut sum = 0.0;
            for (pixel, index) in frame.pixels().iter().zip(0..) {
                let [x, y] = [index % SIDE, index / SIDE].map(|at| f64::from(at) + 0.5);
                assert!(
                    pixel[channel] == 0.0 || (x - centre[0]).hypot(y - centre[1]) < 7.6,
                    "{method}"
                );
                sum += f64::from(pixel[channel]);
            }
            assert!((sum / (36.0 * PI) - 1.0).abs() < tolerance, "{method}: {sum}");
        }
    }
}

#[test]
fn a_face_hides_what_is_behind_it_but_not_a_line_that_lies_on_it() {
    let slope = "usemtl black\nv -9 -3 -1\nv 9 -3 -1\nv 9 3 -7\nv -9 3 -7\nf -4 -3 -2 -1\n";
    let scene = |z: f64| white(&format!("v -9 0 {z}\nv 9 0 {z}\nl 1 2\n{slope}"));
    for method in methods() {
        let seen = |z| light(&render(&scene(z), &perspective(), &with_width(method, 2.0)), 12..52);
        assert_eq!(seen(-5.0), 0.0, "{method}");
        assert!((seen(-4.0) / 80.0 - 1.0).abs() < 0.01, "{method}: {}", seen(-4.0));
    }
}

#[test]
fn strokes_are_numbered_after_the_faces_and_a_broken_one_is_only_skipped() {
    let scene =
        white("v 0 0 -2\no wire\np 1\nl 1 9\no wall\nv -9 -9 -3\nv 9 -9 -3\nv 0 9 -3\nf 2 3 4");
    assert_eq!(
        (scene.object_names(), scene.triangle_count()),
        (&["wall".to_owned(), "wire".into()][..], 1)
    );
    assert!(scene.warnings()[0].message.contains("skipped 1 `l` or `p` statement"));
    let mut outputs = Outputs::default();
    outputs.ids = true;
    let drawn = Renderer::new().render_outputs(
        &scene,
        &perspective(),
        &with_width(Method::Abaa, 8.0),
        &outputs,
    );
    let ids = drawn.unwrap().ids.unwrap();
    assert_eq!([ids[32 * 64 + 34], ids[32 * 64 + 37]], [[1, 1], [0, 0]]);
}

#[test]
fn a_lone_point_is_framed() {
    let scene = white("v 5 6 7\np 1");
    let found = light(&render(&scene, scene.camera(), &with_width(Method::Exact, 2.0)), 31..33);
    assert!((found - PI).abs() < 0.05, "{found}");
}

/// From z = 99 down −z. A unit is a pixel, and the origin is the bottom left corner of the image.
fn orthographic() -> Camera {
    let mut camera = Camera::default();
    (camera.eye, camera.target) = (Some([32.0, 32.0, 99.0]), Some([32.0, 32.0, 0.0]));
    camera.projection = Projection::Orthographic(SIDE.into());
    camera
}

#[test]
fn crossing_strokes_beside_a_face_give_every_output_in_every_method() {
    // The face's vertices lie between those of the strokes, and one vertex is never used.
    let scene = white(
        "v 8 31.5 1 1 0 0\nv 0 0 0\nv 64 0 0\nv 0 64 0\nv 900 900 900\nv 56 31.5 1 1 0 0\n\
         v 40.5 31.5 1 0 1 0\nv 43.5 31.5 1 0 0 1\no dots\np 7\np 8\no wire\nl 1 6\no wall\nf 2 3 4",
    );
    let mut outputs = Outputs::default();
    (outputs.ids, outputs.depth, outputs.normals) = (true, true, true);
    for &method in Method::ALL {
        let (camera, settings) = (orthographic(), with_width(method, 6.0));
        let drawn = Renderer::new().render_outputs(&scene, &camera, &settings, &outputs).unwrap();
        // Strokes are lifted by 1.5 widths, which is 9. Where they overlap, the last dot wins.
        let expected = [
            ([5, 58], [1.0, 1.0, 1.0], [0, 0], 99.0),
            ([20, 32], [1.0, 0.0, 0.0], [2, 3], 89.0),
            ([39, 32], [0.0, 1.0, 0.0], [1, 1], 89.0),
            ([42, 32], [0.0, 0.0, 1.0], [1, 2], 89.0),
        ];
        for ([x, y], color, id, depth) in expected {
            let pixel = y * SIDE as usize + x;
            assert_eq!(drawn.ids.as_ref().unwrap()[pixel], id, "{method} at {x}");
            assert!((drawn.depth.as_ref().unwrap()[pixel] - depth).abs() < 1e-3, "{method} at {x}");
            assert_eq!(drawn.normals.as_ref().unwrap()[pixel], [0.0, 0.0, 1.0], "{method} at {x}");
            let found = drawn.color.pixels()[pixel];
            let is_near = (0..3).all(|c| (found[c] - color[c]).abs() < 0.5);
            assert!(is_near, "{method} at {x}: {found:?}");
        }
    }
}

/// A glTF of one line or of two points, from (4, 32) to (60, 32), along which u runs from 0 to 1.
/// Its texture has four stripes, and the third is transparent.
fn textured(mode: u32, [from, to]: [f32; 2]) -> Scene {
    let numbers = [4.0, 32.0, 0.0, 60.0, 32.0, 0.0, from, 0.5, to, 0.5].map(f32::to_le_bytes);
    let stripes = [[255, 0, 0, 255], [0, 128, 0, 255], [255, 255, 255, 0], [0, 0, 255, 255]];
    let json = format!(
        r#"{{"asset": {{"version": "2.0"}}, "buffers": [{{"uri": "a.bin", "byteLength": 40}}],
        "bufferViews": [{{"buffer": 0, "byteLength": 40}}],
        "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 2, "type": "VEC3"}},
          {{"bufferView": 0, "byteOffset": 24, "componentType": 5126, "count": 2, "type": "VEC2"}}],
        "images": [{{"uri": "a.png"}}], "textures": [{{"source": 0}}],
        "materials": [{{"alphaMode": "MASK", "pbrMetallicRoughness":
          {{"baseColorFactor": [0.5, 1, 1, 1], "baseColorTexture": {{"index": 0}}}}}}],
        "meshes": [{{"primitives":
          [{{"attributes": {{"POSITION": 0, "TEXCOORD_0": 1}}, "material": 0, "mode": {mode}}}]}}]}}"#
    );
    let image = png(32, 32, |x, _| stripes[x as usize / 8]);
    open(&[("a.gltf", json.as_bytes()), ("a.bin", numbers.as_flattened()), ("a.png", &image)])
}

fn assert_row(scene: &Scene, expected: &[(usize, [f64; 3])]) {
    assert_eq!(scene.warnings(), []);
    for &method in Method::ALL {
        let frame = render(scene, &orthographic(), &with_width(method, 8.0));
        for &(x, color) in expected {
            let found = frame.pixels()[32 * SIDE as usize + x];
            let is_near = (0..3).all(|c| (f64::from(found[c]) - color[c]).abs() < 2e-3);
            assert!(is_near, "{method} at {x}: {found:?}");
        }
    }
}

#[test]
fn lines_and_points_of_a_gltf_take_the_base_colour_with_its_texture() {
    let [red, green, blue] = [[0.5, 0.0, 0.0], [0.0, linear(128), 0.0], [0.0, 0.0, 1.0]];
    assert_row(&textured(1, [0.0, 1.0]), &[(10, red), (24, green), (39, [0.0; 3]), (53, blue)]);
    assert_row(&textured(0, [0.375, 0.875]), &[(4, green), (32, [0.0; 3]), (60, blue)]);
    assert_row(&textured(0, [0.125, 0.625]), &[(4, red), (60, [0.0; 3])]);
}

#[test]
fn lines_and_points_of_an_obj_or_a_ply_take_their_texture() {
    let image = png(32, 32, |x, _| if x < 16 { [255, 0, 0, 255] } else { [0, 0, 255, 255] });
    let [red, blue] = [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0]];
    let obj = "newmtl a\nKd 1\nmap_Kd a.png\nusemtl a\nv 4 32 0\nv 60 32 0\n\
        vt 0.9 0.5\nvt 0.1 0.5\nl 1/2 2/-2";
    assert_row(&open(&[("a.obj", obj.as_bytes()), ("a.png", &image)]), &[(8, red), (56, blue)]);
    let properties = ["x", "y", "z", "s", "t"].map(|name| format!("property float {name}\n"));
    for (element, row) in
        [("", ""), ("element edge 1\nproperty int vertex1\nproperty int vertex2\n", "0 1\n")]
    {
        let ply = format!(
            "ply\nformat ascii 1.0\ncomment TextureFile a.png\nelement vertex 2\n{}{element}\
             end_header\n4 32 0 0.1 0.5\n60 32 0 0.9 0.5\n{row}",
            properties.concat()
        );
        assert_row(&open(&[("a.ply", ply.as_bytes()), ("a.png", &image)]), &[(4, red), (59, blue)]);
    }
}
