//! The anisotropic texture filter, against textures that are averaged here in `f64`.

use std::fmt::Write;

use midline::{Background, Camera, Frame, Method, Projection, Scene, TextureFilter};

use crate::support::random::Random;
use crate::support::{colors, linear, open, png, render, rms_error, settings, worst_error};

const SIDE: usize = 256;
const COLOR: &[u8] = b"newmtl m\nKd 1 1 1\nmap_Kd t.png\n";
const CUT_OUT: &[u8] = b"newmtl m\nKd 1 1 1\nmap_d t.png\n";

/// Grey noise with detail at every scale, as photographs have. Row 0 is the top one.
fn noise(seed: u64) -> Vec<u8> {
    let (random, mut sums) = (&mut Random::new(seed), vec![128.0; SIDE * SIDE]);
    for cell in [1, 2, 4, 8, 16] {
        let cells: Vec<f64> = (0..SIDE * SIDE).map(|_| random.between(-25.0, 25.0)).collect();
        for (at, sum) in sums.iter_mut().enumerate() {
            *sum += cells[(at / SIDE + 3) % SIDE / cell * SIDE + (at + 5) % SIDE / cell];
        }
    }
    sums.into_iter().map(|sum| sum as u8).collect()
}

/// Looks down the z axis at the origin, with this many units to the image's height.
fn camera(height: f64) -> Camera {
    let mut camera = Camera::default();
    (camera.eye, camera.target) = (Some([0.0, 0.0, 500.0]), Some([0.0; 3]));
    camera.projection = Projection::Orthographic(height);
    camera
}

/// A wall on which one unit of x and one of y each span a vector of texels.
fn wall([across, up]: [[f64; 2]; 2], mtl: &[u8], texture: &[u8]) -> Scene {
    let mut obj = String::from("mtllib m.mtl\nusemtl m\n");
    for [x, y] in [[-400.0, -400.0], [400.0, -400.0], [400.0, 400.0], [-400.0, 400.0]] {
        let [u, v] = [0, 1].map(|k| (across[k] * x + up[k] * y) / SIDE as f64);
        writeln!(obj, "v {x} {y} 0\nvt {u} {v}").unwrap();
    }
    obj += "f 1/1 2/2 3/3 4/4\n";
    open(&[("s.obj", obj.as_bytes()), ("m.mtl", mtl), ("t.png", texture)])
}

fn draw(scene: &Scene, camera: &Camera, size: [u32; 2], filter: Option<TextureFilter>) -> Frame {
    let mut settings = settings(Method::Abaa, size);
    settings.texture_filter = filter;
    render(scene, camera, &settings)
}

/// The mean of the bilinear texture over each of 32×32 pixels, from `n` × `n` points.
fn supersampled(texels: &[f64], [across, up]: [[f64; 2]; 2], n: u32) -> Vec<[f64; 3]> {
    let wrap = |at: f64| at.rem_euclid(SIDE as f64) as usize;
    let texel = |u: f64, v: f64| texels[(SIDE - 1 - wrap(v)) * SIDE + wrap(u)];
    let bilinear = |x: f64, y: f64| {
        let [u, v] = [0, 1].map(|k| across[k] * x + up[k] * y - 0.5);
        let (left, low) = (u.floor(), v.floor());
        let row = |v: f64| texel(left, v) * (left + 1.0 - u) + texel(left + 1.0, v) * (u - left);
        row(low) * (low + 1.0 - v) + row(low + 1.0) * (v - low)
    };
    let mean = |pixel: u32| {
        let place =
            |whole: u32, part: u32| f64::from(whole) + (f64::from(part) + 0.5) / f64::from(n);
        let at =
            |k: u32| bilinear(place(pixel % 32, k % n) - 16.0, 16.0 - place(pixel / 32, k / n));
        [(0..n * n).map(at).sum::<f64>() / f64::from(n * n); 3]
    };
    (0..32 * 32).map(mean).collect()
}

#[test]
fn it_has_under_half_the_error_of_trilinear_and_less_than_four_samples() {
    let levels = noise(1);
    let level = |x: u32, y: u32| levels[y as usize * SIDE + x as usize];
    let grey = png(256, 256, |x, y| [level(x, y), level(x, y), level(x, y), 255]);
    let alpha = png(256, 256, |x, y| [255, 255, 255, level(x, y)]);
    let as_colors: Vec<_> = levels.iter().map(|&level| linear(level)).collect();
    let as_alphas: Vec<_> = levels.iter().map(|&level| f64::from(level) / 255.0).collect();
    let random = &mut Random::new(2);
    for [wide, long] in [[1.5, 1.5], [4.0, 4.0], [11.0, 11.0], [1.0, 6.0], [9.0, 2.0], [3.0, 20.0]]
    {
        let (sine, cosine) = random.between(0.0, 6.0).sin_cos();
        let sides = [[wide * cosine, wide * sine], [-long * sine, long * cosine]];
        for (mtl, texture, texels) in [(COLOR, &grey, &as_colors), (CUT_OUT, &alpha, &as_alphas)] {
            let (scene, truth) = (wall(sides, mtl, texture), supersampled(texels, sides, 32));
            let error = |filter| rms_error(&draw(&scene, &camera(32.0), [32; 2], filter), &truth);
            let (ours, trilinear) = (error(None), error(Some(TextureFilter::Trilinear)));
            let four = supersampled(texels, sides, 2);
            let squares = four.iter().zip(&truth).map(|(a, b)| (a[0] - b[0]).powi(2));
            let four = (squares.sum::<f64>() / truth.len() as f64).sqrt();
            println!(
                "{wide}×{long} texels: {ours:.4}, trilinear {trilinear:.4}, 4 samples {four:.4}"
            );
            assert!(ours < trilinear / 2.0 && ours < four, "{wide}×{long} texels");
        }
    }
}

/// The pixel in the middle stays over one point of the texture while its footprint grows.
#[test]
fn a_pixel_does_not_pop_as_its_footprint_grows() {
    let levels = noise(3);
    let texture = png(256, 256, |x, y| {
        [0, 1, 2, 3].map(|c| {
            if c == 3 { 255 } else { levels[(y as usize + 50 * c) % SIDE * SIDE + x as usize] }
        })
    });
    let mut renderer = midline::Renderer::new();
    for sides in [[[1.0, 0.3], [-0.3, 1.0]], [[0.2, 0.1], [-0.5, 1.0]]] {
        let (scene, settings) = (wall(sides, COLOR, &texture), settings(Method::Point, [1, 1]));
        let mut pixel = |step: i32| {
            let camera = camera(0.2 * 1.002f64.powi(step));
            colors(&renderer.render(&scene, &camera, &settings).unwrap())[0]
        };
        let path: Vec<_> = (0..3000).map(&mut pixel).collect();
        let changes =
            path.windows(2).flat_map(|two| [0, 1, 2].map(|c| (two[1][c] - two[0][c]).abs()));
        let largest = changes.fold(0.0, f64::max);
        // Neighbouring levels of this texture differ by about 0.03, and so would a jump between them.
        assert!(largest < 0.002, "one step of 0.2% changed a pixel by {largest}");
        assert!((0..3).any(|c| (path[0][c] - path[2999][c]).abs() > 0.03), "nothing changed");
    }
}

/// A square sheet of 8×8 cells. Each is a chart of `parts` × `parts` squares of its own, red, with
/// two texels of padding, in an atlas that is otherwise green.
fn atlas(parts: u32) -> Scene {
    let mut obj = String::from("mtllib m.mtl\nusemtl m\n");
    for (cell, part) in (0..64).flat_map(|cell| (0..parts * parts).map(move |part| (cell, part))) {
        let slot = cell * 27 % 64;
        for [right, up] in [[0, 0], [1, 0], [1, 1], [0, 1]] {
            let [s, t] =
                [part % parts + right, part / parts + up].map(|k| f64::from(k) / f64::from(parts));
            let (x, y) = (f64::from(cell % 8) + s - 4.0, f64::from(cell / 8) + t - 4.0);
            let texel = |slot: u32, at: f64| (f64::from(slot) * 64.0 + 11.0 + 40.0 * at) / 512.0;
            let (u, v) = (texel(slot % 8, s), 1.0 - texel(slot / 8, t));
            writeln!(obj, "v {} {} 0\nvt {u} {v}", 0.96 * x - 0.28 * y, 0.28 * x + 0.96 * y)
                .unwrap();
        }
        obj += "f -4/-4 -3/-3 -2/-2 -1/-1\n";
    }
    let is_used = |at: u32| (9..53).contains(&(at % 64));
    let texture =
        png(
            512,
            512,
            |x, y| if is_used(x) && is_used(y) { [255, 0, 0, 255] } else { [0, 255, 0, 255] },
        );
    open(&[("s.obj", obj.as_bytes()), ("m.mtl", COLOR), ("t.png", &texture)])
}

#[test]
fn the_charts_of_an_atlas_do_not_bleed_at_any_size() {
    let green = |frame: Frame| frame.pixels().iter().map(|pixel| pixel[1]).fold(0.0, f32::max);
    for parts in [1, 4] {
        let scene = atlas(parts);
        for size in [5, 12, 33, 90] {
            for method in [Method::Abaa, Method::Msaa, Method::Point] {
                let bleed = green(render(&scene, &camera(11.0), &settings(method, [size; 2])));
                println!("{method}, {parts}² squares a chart, {size} px: {bleed}");
                assert!(bleed < 0.01, "{method}, {parts}² squares a chart, {size} px: {bleed}");
            }
        }
        let blurred = draw(&scene, &camera(11.0), [33; 2], Some(TextureFilter::Trilinear));
        assert!(green(blurred) > 0.1, "this atlas is too easy");
    }
}

#[test]
fn nearest_reads_no_neighbouring_tile_at_the_edge_of_a_face() {
    // The middle tile of nine, with its coordinates rounded as an exporter would.
    let is_middle = |at: u32| (8..16).contains(&at);
    let texture =
        png(
            24,
            24,
            |x, y| if is_middle(x) && is_middle(y) { [255, 0, 0, 255] } else { [0, 255, 0, 255] },
        );
    let random = &mut Random::new(4);
    let mut obj = String::from("mtllib m.mtl\nusemtl m\n");
    obj +=
        "vt 0.333333 0.333333\nvt 0.666667 0.333333\nvt 0.666667 0.666667\nvt 0.333333 0.666667\n";
    for _ in 0..200 {
        let [x, y, z] = [(); 3].map(|()| random.between(-100.0, 100.0));
        let (sine, cosine) = random.between(0.0, 6.0).sin_cos();
        for [s, t] in [[-4.0, -4.0], [4.0, -4.0], [4.0, 4.0], [-4.0, 4.0]] {
            writeln!(obj, "v {} {} {z}", x + s * cosine - t * sine, y + s * sine + t * cosine)
                .unwrap();
        }
        obj += "f -4/1 -3/2 -2/3 -1/4\n";
    }
    let scene = open(&[("s.obj", obj.as_bytes()), ("m.mtl", COLOR), ("t.png", &texture)]);
    for method in [Method::Abaa, Method::AbaaBlend, Method::Evans, Method::Msaa, Method::Point] {
        let mut settings = settings(method, [220; 2]);
        settings.texture_filter = Some(TextureFilter::Nearest);
        let frame = render(&scene, &camera(220.0), &settings);
        assert!(frame.pixels().iter().any(|pixel| pixel[0] == 1.0), "{method}");
        assert!(frame.pixels().iter().all(|pixel| pixel[1] == 0.0), "{method}");
    }
}

#[test]
fn a_magnified_texture_is_read_bilinearly() {
    let levels = noise(5);
    let texture =
        png(256, 256, |x, y| [levels[y as usize * SIDE + x as usize]; 4].map(|it| it | 1));
    let scene = wall([[0.2, 0.1], [-0.1, 0.2]], COLOR, &texture);
    let bilinear = draw(&scene, &camera(32.0), [32; 2], Some(TextureFilter::Bilinear));
    assert_eq!(worst_error(&draw(&scene, &camera(32.0), [32; 2], None), &colors(&bilinear)), 0.0);
}

#[test]
fn the_solid_part_of_a_cut_out_is_exactly_opaque_between_any_two_levels() {
    // The one clear texel is far from all that is in view.
    let map = png(256, 256, |x, y| [200, 90, 40, if (x, y) == (128, 128) { 0 } else { 255 }]);
    let scene = wall([[1.0, 0.2], [0.1, 0.4]], COLOR, &map);
    for filter in [TextureFilter::Anisotropic, TextureFilter::Trilinear] {
        for step in 0..60 {
            let mut settings = settings(Method::Abaa, [4, 4]);
            (settings.texture_filter, settings.background) =
                (Some(filter), Background::Transparent);
            let frame = render(&scene, &camera(2.0 * 1.06f64.powi(step)), &settings);
            for &[red, .., alpha] in frame.pixels() {
                assert_eq!(alpha, 1.0, "{filter}, step {step}");
                assert!(
                    (f64::from(red) - linear(200)).abs() < 1e-5,
                    "{filter}, step {step}: {red}"
                );
            }
        }
    }
}
