//! PLY, STL and archives, and what is said of other formats.

use std::io::Write;

use crate::faults::assert_refused;
use crate::support::*;

const CORNERS: [[f32; 3]; 4] =
    [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];
const GREY: Rgba = [0.8, 0.8, 0.8, 1.0];

fn ply(format: &str, vertex: &str, rest: &str) -> String {
    let position = "property float x\nproperty float y\nproperty float z";
    format!("ply\nformat {format} 1.0\nelement vertex 4\n{position}\n{vertex}{rest}end_header\n")
}

const FACE: &str = "element face 1\nproperty list uchar int vertex_indices\n";
const ROWS: &str = "-1 -1 0\n1 -1 0\n1 1 0\n-1 1 0\n";

#[test]
fn a_ply_is_the_same_as_text_and_in_either_byte_order() {
    let colors = "property uchar red\nproperty uchar green\nproperty uchar blue\n";
    let text = ply("ascii", colors, FACE) + &ROWS.replace('\n', " 255 128 64\n\n") + "4 0 1 2 3";
    let mut files = vec![
        text.replace('\n', "\r\n").into_bytes(),
        text.replace("element v", "Made by hand\nelement v").into(),
    ];
    for (format, order) in [
        ("binary_little_endian", u32::to_le_bytes as fn(u32) -> _),
        ("binary_big_endian", u32::to_be_bytes),
    ] {
        let mut bytes = ply(format, colors, FACE).into_bytes();
        for corner in CORNERS {
            bytes.extend(
                corner.map(f32::to_bits).map(order).concat().into_iter().chain([255, 128, 64]),
            );
        }
        files.push([bytes, vec![4], [0, 1, 2, 3].map(order).concat()].concat());
    }
    for file in &files {
        let scene = open(&[("a.ply", file)]);
        assert_near(&quarters(&scene), &[ORANGE; 4], 1e-5);
        assert_warns(&scene, &[]);
    }
    assert_refused(
        &[("a.ply", &files[3][..files[3].len() - 1])],
        "a.ply",
        "in `face` 1 of 1, the file is cut short",
    );
}

#[test]
fn a_ply_warns_of_each_property_that_is_not_drawn() {
    let file = ply("ascii", "property float confidence\n", &format!("{FACE}property int flags\n"));
    let file = file + &ROWS.replace('\n', " 0.5\n") + "4 0 1 2 3 7";
    let scene = open(&[("a.ply", file.as_bytes())]);
    assert_near(&quarters(&scene), &[GREY; 4], 0.0);
    assert_warns(&scene, &["the face property `flags`, the vertex property `confidence`"]);
}

#[test]
fn a_ply_may_have_strips_a_texture_and_elements_that_are_not_drawn() {
    let strips = "element camera 1\nproperty float x\nelement tristrips 1\nproperty list int int vertex_indices\n";
    let scene =
        open(&[("a.ply", (ply("ascii", "", strips) + ROWS + "7\n5 0 1 3 2 -1").as_bytes())]);
    assert_near(&quarters(&scene), &[GREY; 4], 0.0);
    assert_warns(&scene, &["not drawn: the element `camera`"]);

    let mapped = format!("{FACE}property list uchar float texcoord\ncomment TextureFile T.png\n");
    let file = ply("ascii", "", &mapped) + ROWS + "4 0 1 2 3 8 0 0 1 0 1 1 0 1";
    assert_near(
        &quarters(&open(&[("a.ply", file.as_bytes()), ("T.png", &four_colors())])),
        &FOUR_COLORS,
        0.0,
    );
    let file = file.replace("T.png", "<this>_T.png");
    let scene = open(&[("a.b.ply", file.as_bytes()), ("a.b_T.png", &four_colors())]);
    assert_near(&quarters(&scene), &FOUR_COLORS, 0.0);
}

#[test]
fn a_bad_ply_names_its_fault() {
    let with_face = |face: &str| ply("ascii", "", FACE) + ROWS + face;
    for (file, place, cause) in [
        (with_face("3 0 1 4"), "a.ply:14", "the index 4 is out of range"),
        (with_face("4 0 1 2"), "a.ply:14", "too few numbers"),
        (with_face("3 0 one 2"), "a.ply:14", "`one` is not a number"),
        (with_face("").replace("float y", "real y"), "a.ply:5", "not a line of a PLY header"),
        (with_face("").replace("face 1", "face 100000001"), "a.ply", "over the limit"),
        ("ply\nformat ascii 1.0".into(), "a.ply", "no `end_header`"),
    ] {
        assert_refused(&[("a.ply", file.as_bytes())], place, cause);
    }
}

#[test]
fn a_ply_property_may_have_any_name_even_twice() {
    let names = ["scalar_Illuminance_(PCV)", "Red", "X", "2θ [°]", "red", "GREEN", "blue", "blue"];
    let columns = names.map(|name| format!("property uchar {name}\n")).concat();
    let row = [7, 7, 7, 7, 255, 128, 64, 7];
    let rest = format!(
        "element Extra(1) 1\nproperty uchar a\nelement extra(1) 1\nproperty uchar a\n{FACE}"
    );
    let text = ply("ascii", &columns, &rest)
        + &ROWS.replace('\n', " 7 7 7 7 255 128 64 7\n")
        + "9\n9\n4 0 1 2 3";
    let mut binary = ply("binary_little_endian", &columns, &rest).into_bytes();
    binary.extend(CORNERS.iter().flat_map(|it| [bytemuck::bytes_of(it), &row].concat()));
    binary.extend([&[9, 9, 4], bytemuck::bytes_of(&[0, 1, 2, 3])].concat());
    for file in [text.into_bytes(), binary] {
        let scene = open(&[("a.ply", &file)]);
        assert_near(&quarters(&scene), &[ORANGE; 4], 1e-5);
        for name in ["`scalar_Illuminance_(PCV)`", "`Red`", "`X`", "`2θ [°]`", "`extra(1)`"] {
            assert_warns(&scene, &[name]);
        }
    }
}

#[test]
fn a_comment_may_follow_any_line_of_a_text_ply_or_stl() {
    let facet = "facet normal 0 0 1\nouter loop\nvertex -1 -1 0\nvertex 4 -1 0\nvertex -1 4 0\n";
    let files = [
        ("a.ply", ply("ascii", "", FACE) + ROWS + "4 0 1 2 3\n"),
        ("a.stl", format!("solid a\n{facet}endloop\nendfacet\nendsolid\n")),
    ];
    for (name, clean) in files {
        let long = format!("# {}", "licence ".repeat(300));
        for comment in ["comment 1 2 3", "COMMENT", "#1 2 3", "  // vertex 1", "; a", &long] {
            let text = format!("\n{clean}").replace('\n', &format!("\n{comment}\n"));
            for text in [text, clean.replace('\n', " # 1 2\n")] {
                let scene = open(&[(name, text.as_bytes())]);
                assert_near(&quarters(&scene), &[GREY; 4], 0.0);
                assert_warns(&scene, &[]);
            }
        }
    }
}

#[test]
fn a_splat_is_a_dot_of_its_opacity() {
    let columns =
        ["f_dc_0", "f_dc_1", "f_dc_2", "opacity"].map(|it| format!("property float {it}\n"));
    let splats = |opacities: [f64; 4]| {
        let rows = ["-.5 .5", ".5 .5", "-.5 -.5", ".5 -.5"].iter().zip(opacities);
        let rows = rows.map(|(at, it)| format!("{at} 0 9 -9 -9 {}\n", (it / (1.0 - it)).ln()));
        let text = ply("ascii", &columns.concat(), "") + &String::from_iter(rows);
        try_open(&[("a.ply", text.as_bytes())])
    };
    let mut settings = plain([2, 2]);
    settings.point_size = Some(0.5);
    let found = draw(&splats([0.003, 0.2, 0.6, 0.9999]).unwrap(), &camera(9.0), &settings);
    assert_near(&found, &[0.0, 0.2, 0.6, 1.0].map(|it| [it, 0.0, 0.0, it]), 1e-5);
    assert!(splats([0.001; 4]).unwrap_err().to_string().contains("every Gaussian splat is clear"));
}

#[test]
fn a_stray_value_does_not_change_the_scale_of_the_other_colours() {
    let nearly_black = [1.0 / 255.0 / 12.92, 0.0, 0.0, 1.0];
    for (color, strays, expected, warnings) in [
        ("1 0.50196 0.25098", &["2 1 1"][..], ORANGE, &["clamped 1 colour"][..]),
        ("1 0 0", &["255 255 255"], RED, &["clamped 1 colour"]),
        ("255 128 64", &["0.5 0.5 0.5"], ORANGE, &[]),
        ("255 128 64", &["70000 0 0"], ORANGE, &[]),
        ("1 0 0", &["200 30 30", "90 90 90"], nearly_black, &[]),
    ] {
        let mut rows = Vec::from_iter(ROWS.lines().map(|at| format!("{at} {color}\n")));
        rows.extend(strays.iter().map(|stray| format!("0 0 0 {stray}\n")));
        let obj = format!("v {}f 1 2 3 4", rows.join("v "));
        let columns = ["red", "green", "blue"].map(|it| format!("property float {it}\n"));
        let header = ply("ascii", &columns.concat(), FACE);
        let ply = header.replace("vertex 4", &format!("vertex {}", rows.len())) + &rows.concat();
        for (name, text) in [("a.obj", obj), ("a.ply", ply + "4 0 1 2 3")] {
            let scene = open(&[(name, text.as_bytes())]);
            assert_near(&quarters(&scene), &[expected; 4], 1e-5);
            assert_warns(&scene, warnings);
        }
    }
}

fn binary_stl(header: &str, word: u16) -> Vec<u8> {
    let mut bytes = [format!("{header:80}").as_bytes(), &2u32.to_le_bytes()].concat();
    for facet in [[0, 1, 2], [0, 2, 3]] {
        let numbers = [[f32::NAN; 3]].into_iter().chain(facet.map(|k| CORNERS[k])).flatten();
        bytes.extend(numbers.flat_map(f32::to_le_bytes).chain(word.to_le_bytes()));
    }
    bytes
}

#[test]
fn a_binary_stl_may_begin_with_solid_and_have_colours() {
    for (header, word, color) in
        [("solid a", 0, GREY), ("", 0x8000 | 31, BLUE), ("COLOR=~~~~", 31, RED)]
    {
        assert_near(
            &quarters(&open(&[("no-extension", &binary_stl(header, word))])),
            &[color; 4],
            0.0,
        );
    }
    assert_refused(
        &[("a.stl", &binary_stl("solid a", 0)[..150])],
        "a.stl",
        "it has 1 of 2 triangles",
    );
}

#[test]
fn every_solid_of_a_text_stl_is_an_object() {
    let solid = |name: &str, facet: [usize; 3]| {
        let vertices =
            facet.map(|k| format!("VERTEX {} {} 0\n", CORNERS[k][0], CORNERS[k][1])).concat();
        format!(
            "solid\t{name}\nfacet normal nan 0 0\nouter loop\n{vertices}endloop\nendfacet\nendsolid\n"
        )
    };
    let scene =
        open(&[("a.stl", (solid("left side", [0, 2, 3]) + &solid("", [0, 1, 2])).as_bytes())]);
    assert_near(&quarters(&scene), &[GREY; 4], 0.0);
    assert_eq!(scene.object_names(), ["left side", "a"]);
    let colored = solid("a\ncolor 1 0 0", [0, 1, 2]);
    assert_warns(&open(&[("a.stl", colored.as_bytes())]), &["not drawn: the `color` lines"]);
}

pub fn gzipped(content: &[u8]) -> Vec<u8> {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(content).unwrap();
    gzip.finish().unwrap()
}

pub fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_model_in_an_archive_finds_its_files() {
    let (obj, image) = (format!("mtllib A.mtl\nusemtl a\n{SQUARE}"), four_colors());
    let library = ("x/source/a.mtl", &b"newmtl a\nmap_Kd C:\\maps\\t.png"[..]);
    let members = [
        ("__MACOSX/._a.glb", &b"\0"[..]),
        ("x/source/a.obj", obj.as_bytes()),
        library,
        ("x/textures/t.png", &image),
        ("b.stl", b""),
    ];
    let scene = open(&[("a.zip", &zipped(&members))]);
    assert_near(&quarters(&scene), &FOUR_COLORS, 0.0);
    assert_warns(&scene, &["drawing `x/source/a.obj`; unpack the archive to draw `b.stl`"]);

    // What lies beside an archive is not part of it.
    let escaping = zipped(&[("a.obj", obj.as_bytes()), ("a.mtl", b"newmtl a\nmap_Kd ../t.png")]);
    assert_warns(&open(&[("a.zip", &escaping), ("t.png", &image)]), &["cannot find the texture"]);

    let scene =
        open(&[("cube.obj.gz", &gzipped(obj.as_bytes())), ("a.mtl", library.1), ("t.png", &image)]);
    assert_near(&quarters(&scene), &FOUR_COLORS, 0.0);
    assert_eq!(scene.object_names(), ["cube"]);
}

#[test]
fn the_size_that_a_member_states_is_held_to_the_limit_and_to_the_truth() {
    let stating = |size: u32| {
        let mut bytes = zipped(&[
            ("a.obj", format!("mtllib a.mtl\n{SQUARE}").as_bytes()),
            ("a.mtl", b"newmtl a"),
        ]);
        let entry = bytes.windows(4).rposition(|it| it == b"PK\x01\x02").unwrap();
        bytes[entry + 24..][..4].copy_from_slice(&size.to_le_bytes());
        open(&[("a.zip", &bytes)])
    };
    assert_warns(&stating(u32::MAX - 1), &["unpacks to over the limit of 4 GiB"]);
    assert_warns(&stating(3), &["a.mtl"]);
}

#[test]
fn any_other_format_is_named_with_those_that_are_read() {
    for (name, content, what) in [
        ("a.obj", &b"Kaydara FBX Binary  \0\x1A\0x"[..], "it is an FBX file"),
        ("a.dae", b"<COLLADA>", "it is a COLLADA file"),
        ("a.3mf", &zipped(&[("3D/3dmodel.model", b"")]), "it is a 3MF file"),
        ("a.zip", &zipped(&[("a.fbx", b"")]), "no model that is read, but `a.fbx`"),
        ("a.glb", b"version https://git-lfs.github.com/spec/v1", "Git LFS pointer"),
        ("a.json", b"{}", "not glTF 2"),
        ("a.txt", b"Dear reader", "its format is not known"),
        ("a.ply", b"format ascii 1.0", "no PLY file"),
        ("a.stl", b"", "no STL file"),
        ("a.glb", &[0; 99], "no glTF file"),
    ] {
        let message = try_open(&[(name, content)]).unwrap_err().to_string();
        assert!(
            message.contains(what) && message.contains("OBJ, glTF, GLB, PLY and STL"),
            "{message}"
        );
    }
    assert_near(&quarters(&open(&[("misnamed.stl", SQUARE.as_bytes())])), &[GREY; 4], 0.0);
}
