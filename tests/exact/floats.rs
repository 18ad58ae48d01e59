//! Float textures keep their range and their relative precision.

use midline::{
    Light, Lighting, MeshData, Method, Model, Projection, Scene, Shading, TextureData,
    TextureFilter,
};

use crate::support::Rgba;
use crate::support::score::{Score, colors, render, settings};
use crate::support::view::View;

const SIDE: usize = 16;

/// Texels from 1e-6 to about one, and a sun.
fn texel(x: usize, y: usize) -> [f64; 3] {
    let value = if (x, y) == (5, 9) { 64_000.0 } else { 1e-6 * 1.6f64.powi((x + y) as i32) };
    [value, 0.75 * value, 0.5 * value]
}

/// A square that fills the view, under a light that it shows at 0.6.
fn sky() -> Scene {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let positions = corners.map(|[u, v]| [2.0 * u - 1.0, 2.0 * v - 1.0, -5.0]);
    let mut mesh = MeshData::new(positions.into(), vec![[0, 1, 2], [0, 2, 3]]);
    let texels = (0..SIDE * SIDE).map(|at| {
        let [r, g, b] = texel(at % SIDE, at / SIDE).map(|value| value as f32);
        [r, g, b, 1.0]
    });
    mesh.texture = Some(TextureData::linear([SIDE as u32; 2], texels.collect()).unwrap());
    mesh.uvs = Some(corners.into());
    let lighting = Lighting::new([0.0; 3], [Light::toward([0.8, 0.0, 0.6])]);
    Scene::new([Model::from_meshes(&[mesh]).unwrap().into()], lighting).unwrap()
}

/// The mean of the bilinear texture over each pixel, when `count` texels span one.
fn bilinear_means(count: usize) -> Vec<Rgba> {
    let side = SIDE / count;
    // A texel's tent has an eighth of its area in each neighbour.
    let taps = |pixel: usize| {
        let own = pixel * count..(pixel + 1) * count;
        own.flat_map(|at| [(at + SIDE - 1, 0.125), (at, 0.75), (at + 1, 0.125)])
    };
    let mean = |at: usize, c: usize| {
        let row =
            |y: usize| taps(at % side).map(|(x, w)| w * texel(x % SIDE, y % SIDE)[c]).sum::<f64>();
        taps(at / side).map(|(y, weight)| weight * row(y)).sum::<f64>() / (count * count) as f64
    };
    (0..side * side).map(|at| [mean(at, 0), mean(at, 1), mean(at, 2), 1.0]).collect()
}

#[test]
fn exact_keeps_its_promise_beside_a_sun() {
    let (scene, mut score) = (sky(), Score::default());
    for count in [1, 2, 8] {
        let view = View::ahead([(SIDE / count) as u32; 2], Projection::Orthographic(2.0));
        for (shading, light) in [(Shading::Unlit, 1.0), (Shading::Phong, 0.6)] {
            let lit = |[r, g, b, a]: Rgba| [r * light, g * light, b * light, a];
            let truth: Vec<_> = bilinear_means(count).into_iter().map(lit).collect();
            for tolerance in [1e-3, 1e-5] {
                let mut settings = settings(Method::Exact, &view);
                (settings.shading, settings.tolerance) = (shading, Some(tolerance));
                score.check_against(
                    &format!("{count}, {shading}"),
                    &scene,
                    &view,
                    &settings,
                    &truth,
                );
            }
        }
    }
    score.finish("a float texture");
}

#[test]
fn the_faintest_texel_and_the_brightest_keep_their_digits() {
    let (scene, view) = (sky(), View::ahead([SIDE as u32; 2], Projection::Orthographic(2.0)));
    for method in [Method::Point, Method::Abaa, Method::Ssaa, Method::Feibush, Method::Exact] {
        let mut settings = settings(method, &view);
        settings.texture_filter = Some(TextureFilter::Nearest);
        for (at, pixel) in colors(&render(&scene, &view, &settings)).iter().enumerate() {
            let truth = texel(at % SIDE, at / SIDE)[0];
            assert!((pixel[0] / truth - 1.0).abs() < 1e-4, "{method}: {} for {truth}", pixel[0]);
        }
    }
}

#[test]
fn the_mipmaps_keep_the_light_of_the_sun() {
    let (scene, view) = (sky(), View::ahead([1, 1], Projection::Orthographic(2.0)));
    let truth = bilinear_means(SIDE)[0][0];
    let mut trilinear = settings(Method::Point, &view);
    trilinear.texture_filter = Some(TextureFilter::Trilinear);
    let found = colors(&render(&scene, &view, &trilinear))[0][0];
    assert!((found / truth - 1.0).abs() < 1e-5, "{found} for {truth}");
    let found = colors(&render(&scene, &view, &settings(Method::Feibush, &view)))[0][0];
    assert!((found / truth - 1.0).abs() < 0.1, "feibush: {found} for {truth}");
}
