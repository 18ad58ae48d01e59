//! Under a cap on memory, a model is drawn or refused, and the program never aborts.
#![cfg(target_os = "linux")]

use std::fs;
use std::process::Command;

use crate::sandbox::{Outcome, Sandbox, finish};

/// Draws with the address space capped. Each thread takes a part of that, so there are always two.
/// They share one of glibc's arenas, since when it reserves more depends on their timing.
fn render(sandbox: &Sandbox, megabytes: usize, arguments: &str) -> Outcome {
    let script = format!("ulimit -v {megabytes}000; exec \"$0\" render {arguments} -o out.png");
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_midline")]).env("RAYON_NUM_THREADS", "2");
    command.env("MALLOC_ARENA_MAX", "1");
    finish(command.current_dir(sandbox.path("")))
}

/// Raises the cap until the model is drawn, which must be by `ample` megabytes and not at once.
#[track_caller]
fn assert_refused_then_drawn(sandbox: &Sandbox, arguments: &str, ample: usize) {
    for (refusals, megabytes) in (130..=ample).step_by(30).enumerate() {
        let Outcome { status, stderr, .. } = render(sandbox, megabytes, arguments);
        if status == Some(0) {
            return assert!(refusals > 0, "{arguments}: the least cap is no test");
        }
        let is_refused = status == Some(1) && stderr.contains("not enough memory");
        assert!(is_refused, "{arguments} in {megabytes} MB: {status:?}, {stderr}");
    }
    panic!("{arguments} is refused in {ample} MB");
}

fn floats(values: impl IntoIterator<Item = [f32; 3]>) -> Vec<u8> {
    values.into_iter().flatten().flat_map(f32::to_le_bytes).collect()
}

/// The vertices of a square grid.
fn grid(side: u32) -> impl Iterator<Item = [f32; 3]> {
    (0..side * side).map(move |k| [(k % side) as f32, (k / side) as f32, 0.0])
}

fn triangles(side: u32) -> impl Iterator<Item = [u32; 3]> {
    let firsts = (0..side * (side - 1)).filter(move |k| k % side != side - 1);
    firsts.flat_map(move |k| [[k, k + 1, k + side], [k + 1, k + side + 1, k + side]])
}

fn ply_header(vertices: u32, faces: usize) -> Vec<u8> {
    let text = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {vertices}\n\
         property float x\nproperty float y\nproperty float z\n\
         element face {faces}\nproperty list uchar uint vertex_indices\nend_header\n"
    );
    text.into()
}

fn obj(side: u32) -> String {
    let vertices = grid(side).map(|[x, y, z]| format!("v {x} {y} {z}\n"));
    let faces = triangles(side).map(|it| it.map(|k| k + 1));
    vertices.chain(faces.map(|[a, b, c]| format!("f {a} {b} {c}\n"))).collect()
}

#[test]
fn a_cloud_takes_under_150_bytes_a_point() {
    // Enough points for their tiles to be drawn in windows. The program and its threads get 220 MB.
    let (sandbox, side) = (Sandbox::new(), 1500);
    let file = [ply_header(side * side, 0), floats(grid(side))].concat();
    fs::write(sandbox.path("a.ply"), file).unwrap();
    let view = "--method point --size 128x128 --ortho 3000 --eye 750,750,9 --target 750,750,0";
    assert_refused_then_drawn(&sandbox, &format!("a.ply {view}"), 220 + 330);
    let image = sandbox.read_image("out.png").into_rgba8();
    let is_lit = |x: u32, y: u32| image[(x, y)] != image[(0, 0)];
    assert!((32..96).all(|y| (32..96).all(|x| is_lit(x, y))));
    assert!((0..128).all(|k| !is_lit(k, 29) && !is_lit(98, k)));
}

#[test]
fn a_cloud_that_cannot_fit_is_refused_from_its_header() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("a.ply"), ply_header(40_000_000, 0)).unwrap();
    let short = render(&sandbox, 1000, "a.ply");
    assert!(short.status == Some(1) && short.stderr.contains("cut short"), "{}", short.stderr);
    // The rows are a hole, and are too few, which reading them would find.
    let file = fs::File::options().write(true).open(sandbox.path("a.ply")).unwrap();
    file.set_len(50_000_000).unwrap();
    let large = render(&sandbox, 1000, "a.ply");
    assert!(large.status == Some(1) && large.stderr.contains("2.4 GB"), "{}", large.stderr);
}

#[test]
fn a_mesh_is_refused_until_it_fits_in_every_format() {
    let (sandbox, side) = (Sandbox::new(), 700);
    let (positions, count) = (Vec::from_iter(grid(side)), triangles(side).count());
    let mut ply = [ply_header(side * side, count), floats(grid(side))].concat();
    let mut stl = [&[0; 80][..], &(count as u32).to_le_bytes()].concat();
    for triangle in triangles(side) {
        ply.push(3);
        ply.extend(triangle.map(u32::to_le_bytes).as_flattened());
        stl.extend([0; 12]);
        stl.extend(floats(triangle.map(|k| positions[k as usize])));
        stl.extend([0; 2]);
    }
    for (name, bytes) in [("a.ply", ply), ("a.stl", stl), ("a.obj", obj(side).into())] {
        fs::write(sandbox.path(name), bytes).unwrap();
        assert_refused_then_drawn(&sandbox, &format!("{name} --size 512x512 --method point"), 520);
    }
}

#[test]
fn the_instances_of_a_gltf_are_refused_until_they_fit() {
    let (sandbox, side) = (Sandbox::new(), 50);
    let indices = triangles(side).flatten().flat_map(u32::to_le_bytes);
    let places = (0..200).map(|k| [(k % 15 * 60) as f32, (k / 15 * 60) as f32, 0.0]);
    let buffer = [floats(grid(side)), floats(places), indices.collect()].concat();
    let (length, corners) = (buffer.len(), 3 * triangles(side).count());
    fs::write(sandbox.path("a.bin"), buffer).unwrap();
    let json = format!(
        r#"{{"asset": {{"version": "2.0"}}, "buffers": [{{"uri": "a.bin", "byteLength": {length}}}],
        "bufferViews": [{{"buffer": 0, "byteLength": {length}}}],
        "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 2500, "type": "VEC3"}},
          {{"bufferView": 0, "byteOffset": 30000, "componentType": 5126, "count": 200,
            "type": "VEC3"}},
          {{"bufferView": 0, "byteOffset": 32400, "componentType": 5125, "count": {corners},
            "type": "SCALAR"}}],
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}, "indices": 2}}]}}],
        "nodes": [{{"mesh": 0,
          "extensions": {{"EXT_mesh_gpu_instancing": {{"attributes": {{"TRANSLATION": 1}}}}}}}}]}}"#
    );
    sandbox.write("a.gltf", &json);
    assert_refused_then_drawn(&sandbox, "a.gltf --size 512x512", 520);
}

#[test]
fn a_frame_whose_geometry_cannot_fit_is_refused() {
    // The model is small. Its placements put two million triangles into one tile.
    let sandbox = Sandbox::new();
    sandbox.write("a.obj", &obj(101));
    let object = |k: u32| {
        let (x, y) = (k % 10 * 110, k / 10 * 110);
        format!("[[object]]\nfile = 'a.obj'\ntranslate = [{x}, {y}, 0]\n")
    };
    sandbox.write("a.toml", &format!("version = 1\n{}", String::from_iter((0..100).map(object))));
    assert_refused_then_drawn(&sandbox, "a.toml --size 32x32 --method point", 760);
}

#[test]
fn the_polygons_of_a_reference_image_are_counted_too() {
    let sandbox = Sandbox::new();
    sandbox.write("a.obj", &obj(400));
    assert_refused_then_drawn(&sandbox, "a.obj --size 100x100 --method exact", 700);
}
