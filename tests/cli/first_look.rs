//! A newcomer's first command loses nothing, and says why its picture is empty.

use crate::sandbox::{FRONT, Sandbox};

fn textured() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "card.obj",
        "mtllib card.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0.3 0.3\nf 1/1 2/1 3/1",
    );
    sandbox.write("card.mtl", "newmtl a\nmap_Kd card.png\nnewmtl unused\nmap_Ns card-0002.png");
    for name in ["card.png", "card-0002.png"] {
        sandbox.write_png(name, image::RgbImage::from_pixel(1, 1, image::Rgb([200; 3])));
    }
    sandbox
}

#[test]
fn no_output_replaces_a_file_of_the_scene_under_any_name() {
    let sandbox = textured();
    let before = std::fs::read(sandbox.path("card.png")).unwrap();
    for name in ["linked.npy", "linked.html"] {
        std::fs::hard_link(sandbox.path("card.png"), sandbox.path(name)).unwrap();
    }
    let count = sandbox.file_count();
    for command in [
        "render card.obj -o card.png",
        "render card.obj -o ./card-0002.png",
        "render card.obj -o out.png --depth linked.npy",
        "render card.obj -o card.png --turntable 4",
        "explain card.obj --pixel 1,1 -o linked.html",
        "report card.obj -o linked.html",
    ] {
        let outcome = sandbox.run(&format!("{command} --size 8x8"));
        assert!(
            outcome.status == Some(2) && outcome.stderr.contains("would replace the input"),
            "{command}: {}",
            outcome.stderr
        );
    }
    assert_eq!(sandbox.file_count(), count);
    for name in ["card.png", "card-0002.png"] {
        assert_eq!(std::fs::read(sandbox.path(name)).unwrap(), before);
    }
}

#[test]
fn a_model_like_its_background_gets_a_warning_whose_cure_works() {
    let sandbox = Sandbox::new();
    for (paint, flags) in
        [("Kd 0.001", ""), ("Kd 0\nd 0.3", ""), ("Kd 0\nKe 1", " --background white")]
    {
        sandbox.write("card.mtl", &format!("newmtl paint\n{paint}"));
        let warning =
            sandbox.run(&format!("render card.obj -o out.png --size 64x64{flags}")).stderr;
        assert!(warning.contains("nearly invisible"), "{warning}");
        sandbox.png(&format!("card.obj --size 64x64 {}", warning.split('`').nth(1).unwrap()));
    }
}

#[test]
fn a_stray_triangle_gets_a_warning_whose_camera_frames_the_rest() {
    let sandbox = Sandbox::new();
    let model = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 -1\nv 1 0 -1\nv 1 1 -1\nv 0 1 -1\nf 1 2 3 4\nf 8 7 6 5\n";
    sandbox.write("near.obj", model);
    sandbox.write("far.obj", &format!("{model}v 2000 0 0\nv 2000.1 0 0\nv 2000 0.1 0\nf -3 -2 -1"));
    let warning = sandbox.run("render far.obj -o out.png --size 64x64").stderr;
    assert!(warning.contains("covers almost no pixels"), "{warning}");
    let cured =
        sandbox.exr(&format!("far.obj --size 64x64 {}", warning.split('`').nth(1).unwrap()));
    let alone = sandbox.exr("near.obj --size 64x64");
    assert!(cured.iter().zip(alone.iter()).all(|(a, b)| (a - b).abs() < 0.05));
}

#[test]
fn axes_and_colours_have_names() {
    let sandbox = textured();
    sandbox.write(
        "card.obj",
        "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 2 3\nf 1 2 4\nf 1 3 4\nf 2 3 4",
    );
    for (name, numbers) in [("z", "0,0,1"), ("-x", "-1,0,0")] {
        sandbox.write_scene(&format!("[camera]\nup = '{name}'"));
        let expected = sandbox.png(&format!("card.obj --size 16x16 --up {numbers}"));
        assert!(sandbox.png(&format!("card.obj --size 16x16 --up {name}")) == expected);
        assert!(sandbox.png("scene.toml --size 16x16") == expected);
    }
    for (name, color) in [("rebeccapurple", [102, 51, 153, 255]), ("#f80", [255, 136, 0, 255])] {
        sandbox.write_scene(&format!("[settings]\nbackground = '{name}'"));
        assert_eq!(
            sandbox.png(&format!("card.obj --size 16x16 --background {name}"))[(0, 0)].0,
            color
        );
        assert_eq!(sandbox.png("scene.toml --size 16x16")[(0, 0)].0, color);
    }
}

#[test]
fn a_jpeg_is_close_to_the_png_and_holds_its_recipe() {
    let sandbox = Sandbox::new();
    let command = format!("card.obj {FRONT} --size 64x32");
    sandbox.succeed(&format!("render {command} -o out.jpg"));
    let file = std::fs::read(sandbox.path("out.jpg")).unwrap();
    let rgb = zune_jpeg::JpegDecoder::new(std::io::Cursor::new(&file)).decode().unwrap();
    let jpeg: Vec<u8> = rgb.as_chunks().0.iter().flat_map(|&[r, g, b]| [r, g, b, 255]).collect();
    let png = sandbox.png(&command);
    assert_eq!(jpeg.len(), png.len());
    assert!(jpeg.iter().zip(png.iter()).all(|(a, b)| a.abs_diff(*b) < 12));
    assert!(String::from_utf8_lossy(&file).contains("method = \"abaa\""));
    let refusal = sandbox.run(&format!("render {command} -o clear.jpg --background transparent"));
    assert!(refusal.status == Some(2) && refusal.stderr.contains("no alpha"));
}

#[cfg(target_os = "linux")]
#[test]
fn textures_that_cannot_fit_are_refused_from_their_headers() {
    let sandbox = textured();
    sandbox.write("card.mtl", "newmtl a\nmap_Kd card.tga");
    // Only a header, of 16384 by 16384 pixels, so decoding would give another message.
    std::fs::write(
        sandbox.path("card.tga"),
        [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 64, 0, 64, 24, 0],
    )
    .unwrap();
    let mut limited = std::process::Command::new("sh");
    limited.args([
        "-c",
        "ulimit -v 2000000; exec \"$0\" render card.obj -o out.png --threads 1",
        env!("CARGO_BIN_EXE_midline"),
    ]);
    let outcome = crate::sandbox::finish(limited.current_dir(sandbox.path("")));
    assert!(
        outcome.status == Some(1) && outcome.stderr.contains("not enough memory for 1 texture"),
        "{}",
        outcome.stderr
    );
}
