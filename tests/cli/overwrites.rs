//! No output replaces another, or a file that the scene names, however the paths are spelled.

use std::fs;

use crate::sandbox::{FRONT, Sandbox};

#[track_caller]
fn assert_refused(sandbox: &Sandbox, command: &str, cause: &str) {
    let before = sandbox.file_count();
    let outcome = sandbox.run(command);
    assert!(outcome.stderr.contains(cause), "{command}: {}", outcome.stderr);
    assert_eq!((outcome.status, sandbox.file_count()), (Some(2), before), "{command}");
}

#[test]
fn two_spellings_of_one_path_are_refused() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("out")).unwrap();
    sandbox.png(&format!("card.obj {FRONT}"));
    let render = format!("render card.obj {FRONT}");
    for command in [
        format!("{render} -o x.npy --depth out/../x.npy"),
        format!("{render} -o x.npy --ids {}", sandbox.path("x.npy").display()),
        // Frame 10 of the colour is frame 0 of the depth.
        format!("{render} -o x#.npy --turntable 12 --depth x1#.npy"),
        "compare out.png out.png --error-map x.png --flip-map out/../x.png".into(),
    ] {
        assert_refused(&sandbox, &command, "name the same file");
    }
    sandbox.succeed(&format!("{render} -o x.npy --depth out/x.npy"));
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_though_its_target_is_not_there_yet() {
    let sandbox = Sandbox::new();
    let links =
        [("here", "."), ("y.npy", "here/x.npy"), ("f1.npy", "f2.npy"), ("c.json", "x.html")];
    for (link, target) in links.into_iter().chain([("d.json", "g2.png")]) {
        std::os::unix::fs::symlink(target, sandbox.path(link)).unwrap();
    }
    for (outputs, cause) in [
        ("-o x.npy --depth here/x.npy", "`--output` and `--depth`"),
        ("-o y.npy --normals x.npy", "`--output` and `--normals`"),
        ("-o f#.npy --turntable 4", "two frames of `--output`"),
        ("-o g#.png --turntable 4 --write-cameras d.json", "`--output` and `--write-cameras`"),
    ] {
        assert_refused(&sandbox, &format!("render card.obj {FRONT} {outputs}"), cause);
    }
    let report = format!("report card.obj {FRONT} -o x.html --write-cameras c.json");
    assert_refused(&sandbox, &report, "name the same file");
}

#[test]
fn names_that_differ_in_case_are_refused_only_where_they_are_one_file() {
    let sandbox = Sandbox::new();
    let command = format!("render card.obj {FRONT} -o x.npy --depth X.npy");
    if sandbox.path("CARD.OBJ").exists() {
        assert_refused(&sandbox, &command, "name the same file");
    } else {
        sandbox.succeed(&command);
        assert_eq!(sandbox.file_count(), 4);
    }
}

#[test]
fn a_texture_that_the_model_may_not_read_is_not_replaced_either() {
    let sandbox = Sandbox::new();
    sandbox.png(&format!("card.obj {FRONT}"));
    fs::create_dir(sandbox.path("model")).unwrap();
    sandbox.write("model/a.obj", "newmtl a\nmap_Kd ../out.png\nv 0 0 0");
    assert_refused(&sandbox, "render model/a.obj -o out.png", "would replace the input");
}
