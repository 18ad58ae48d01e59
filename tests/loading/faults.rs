//! Bad input gets one message with the file, the line and the cause.

use midline::{Error, Frame, Method, Renderer, Scene};

use crate::support::{SQUARE, camera, open, plain, try_open};

const VERTICES: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

/// Opens the first file, and checks how the message starts and what it says.
#[track_caller]
pub fn assert_refused(files: &[(&str, &[u8])], place: &str, cause: &str) {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    let message = Scene::open(folder.path().join(files[0].0)).unwrap_err().to_string();
    let start = format!("{}: ", folder.path().join(place).display());
    assert!(message.starts_with(&start) && message.contains(cause), "{message}");
}

#[test]
fn a_bad_model_names_its_line() {
    for (rest, line, cause) in [
        ("f 1 2 4\nf 1 2 9", 4, "index 4 is out of range: the file has 3 `v`"),
        ("f 1 2 -4", 4, "index -4 is out of range"),
        ("f 0 1 2", 4, "count from 1"),
        ("f 1 2 99999999999", 4, "out of range"),
        ("f 1 2 3.5", 4, "`3.5` is not a face corner"),
        ("f 1 2 3/1/1/1", 4, "not a face corner"),
        ("vt 0 0\n\n# note\nf 1/1 \\\n 2/1 3/2", 7, "the file has 1 `vt`"),
        ("f 1 2 \\\n3\nv 1 2", 6, "`v` needs 3 numbers, but has 2"),
        ("v 1 two 3\nf 1 2 4", 4, "`two` is not a number"),
        ("v 1,000.5 2 3\nf 1 2 4", 4, "`1,000.5` is not a number"),
        ("vn 0 0 up\nf 1 2 3", 4, "`up` is not a number"),
        ("f 1 2 3\nv 1 \0\0 3", 5, "binary data"),
    ] {
        let model = format!("{VERTICES}{rest}\n");
        assert_refused(&[("a.obj", model.as_bytes())], &format!("a.obj:{line}"), cause);
    }
}

#[test]
fn a_file_with_nothing_to_draw_is_an_error() {
    let flat = format!("{VERTICES}f 1 1 2\nv 2 0 0\nf 1 2 4");
    assert_refused(&[("a.obj", flat.as_bytes())], "a.obj", "any area");
    assert_refused(&[("a.obj", b"")], "a.obj", "nothing to draw");
    assert_refused(&[("a.obj", b"l 1 2")], "a.obj", "no vertices, only 1 `l` or `p` statement");
    assert_refused(&[("a.stl", b"solid a\nendsolid a")], "a.stl", "nothing to draw");
    assert_refused(&[("a.toml", b"version = 1")], "a.toml", "no [[object]]");
}

#[test]
fn a_missing_file_or_a_folder_cannot_be_read() {
    let folder = tempfile::tempdir().unwrap();
    for path in [folder.path().join("absent.obj"), folder.path().into()] {
        assert!(
            matches!(Scene::open(&path), Err(Error::Read { path: named, .. }) if named == path)
        );
    }
}

#[test]
fn each_kind_of_fault_has_its_variant_and_a_warning_has_its_place() {
    let broken = try_open(&[("a.obj", b"v 0 0 0\nf 1 2 3")]).unwrap_err();
    assert!(
        matches!(broken, Error::Content { path, line: Some(2), .. } if path.ends_with("a.obj"))
    );

    let folder = tempfile::tempdir().unwrap();
    let nowhere = folder.path().join("absent/a.png");
    assert!(matches!(Frame::open(&nowhere), Err(Error::Read { path, .. }) if path == nowhere));
    let saved = Frame::new([1, 1], vec![[0.0; 4]]).unwrap().save(&nowhere);
    assert!(matches!(saved, Err(Error::Write { path, .. }) if path == nowhere));
    assert!(matches!(Frame::new([2, 2], vec![]), Err(Error::Image(_))));
    assert!(matches!(Renderer::with_threads(0), Err(Error::Settings(_))));
    assert!(matches!("best".parse::<Method>(), Err(Error::Settings(_))));

    let scene = open(&[("a.obj", format!("mtllib gone.mtl\n{SQUARE}").as_bytes())]);
    let warning = &scene.warnings()[0];
    assert!(warning.path.as_ref().unwrap().ends_with("a.obj") && warning.line == Some(1));
    let from_its_target = Renderer::new().render(&scene, &camera(0.0), &plain([2, 2]));
    assert!(matches!(from_its_target, Err(Error::Camera(_))));
}

#[test]
fn a_bad_material_or_an_oversized_texture_is_refused() {
    let model = format!("mtllib a.mtl\nusemtl a\n{VERTICES}vt 0 0\nf 1/1 2/1 3/1");
    let model = ("a.obj", model.as_bytes());
    assert_refused(&[model, ("a.mtl", b"newmtl a\n\nKd red")], "a.mtl:3", "`red` is not a number");
    // Only a header: 65535 by 60000 pixels of 24 bits.
    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF, 0x60, 0xEA, 24, 0];
    let files = [model, ("a.mtl", b"newmtl a\nmap_Kd a.tga"), ("a.tga", &header)];
    assert_refused(&files, "a.tga", "65535x60000, over the limit");
}

#[test]
fn too_many_copies_are_refused_before_they_are_made() {
    let model = format!("{VERTICES}{}", "f 1 2 3\n".repeat(50_001));
    let scene = format!("version = 1\n{}", "[[object]]\nfile = 'a.obj'\n".repeat(20_000));
    let files = [("a.toml", scene.as_bytes()), ("a.obj", model.as_bytes())];
    assert_refused(&files, "a.toml", "over the limit of 1000000000 placed triangles");
}

#[test]
fn a_bad_scene_names_its_line_and_its_key() {
    let model = format!("{VERTICES}f 1 2 3");
    let refused = |text: &str, line: usize, cause: &str| {
        let files = [("a.toml", text.as_bytes()), ("a.obj", model.as_bytes())];
        assert_refused(&files, &format!("a.toml:{line}"), cause);
    };
    refused("# new\nversion = 2\nfog = true", 2, "has version 2");
    refused("version = '1'", 1, "`version` must be");
    refused("version = 1\ncolour = 1", 2, "unknown key `colour`");
    assert_refused(&[("a.toml", b"[[object]]\nfile = 'a.obj'")], "a.toml", "missing key `version`");
    for (rest, line, cause) in [
        ("rotation = [0, 0, 0]", 4, "unknown key `rotation`"),
        ("scale = [1, 2]", 4, "`scale` must be a number or [x, y, z]"),
        ("\nscale = 0", 5, "`scale` must be"),
        ("translate = [0, nan, 0]", 4, "`translate` must be"),
        ("translate = [0, 0, 0, 1]", 4, "length 4"),
        ("[[object]]\n\nfile = 'absent.obj'", 6, "absent.obj"),
        ("[[object]]\nfile = 'a.toml'", 5, "not a model"),
        ("[[object]]\nfile = ''", 5, "`file` is empty"),
        ("[[object]]\nscale = 2", 4, "missing key `file`"),
        ("[camera]\nfoo = 1", 5, "unknown key `foo`"),
        ("[camera]\nnear = 1\nfov = 180", 6, "`fov` must be"),
        ("[camera]\nfov = 30\northo = 2", 5, "not both"),
        ("[lighting]\nambient = [-1, 0, 0]", 5, "`ambient` must be"),
        ("[[lighting.light]]\ntoward = [0, 0, 0]", 5, "`toward` must be"),
        ("[[lighting.light]]\ntoward = [0, 0, 1]\ncolour = 1", 6, "unknown key `colour`"),
        ("[settings]\nmethod = 'best'", 5, "unknown method `best`"),
        ("[settings]\nmethod = 'msaa'\nsamples = 3", 6, "`samples`"),
        ("[settings]\ncull = 'back'\nsize = [0, 5]", 6, "0x5"),
        ("[settings]\nbackground = 'whit'", 5, "`background` must be"),
        ("[settings]\nbackground = [0, 0, 0, 0]", 5, "`background` must be"),
        ("[settings]\nsize = [8, 8, 8]", 5, "length 3"),
        ("[settings", 4, "unclosed table"),
    ] {
        refused(&format!("version = 1\n[[object]]\nfile = 'a.obj'\n{rest}\n"), line, cause);
    }
}
