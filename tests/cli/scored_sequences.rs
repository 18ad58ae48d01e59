//! `compare` and `report --with` on sequences.

use serde_json::Value;

use super::sandbox::{FRONT, Sandbox};

fn json(sandbox: &Sandbox, arguments: &str) -> Value {
    let outcome = sandbox.run(&format!("{arguments} --json"));
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    serde_json::from_str(&outcome.stdout).unwrap()
}

fn row<'a>(report: &'a Value, name: &str) -> &'a Value {
    report["rows"].as_array().unwrap().iter().find(|row| row["name"] == name).unwrap()
}

fn assert_same_scores(one: &Value, other: &Value) {
    for key in ["rmse", "max_error", "ssim", "flip", "crawl", "pop"] {
        let [a, b] = [one, other].map(|it| it[key].as_f64().unwrap());
        assert!(a > 0.0 && (a - b).abs() < 1e-6, "{key}: {a} and {b}");
    }
}

/// Four pixels, of which the first is white in the frames that are `lit`.
fn write_blinks(sandbox: &Sandbox, stem: &str, lit: &[bool]) {
    for (frame, &is_lit) in (7..).zip(lit) {
        let pixel = |x, y| image::Luma([255 * u8::from(is_lit && x + y == 0)]);
        sandbox.write_png(&format!("{stem}{frame:02}.png"), image::GrayImage::from_fn(2, 2, pixel));
    }
}

#[test]
fn a_sequence_is_scored_over_its_frames_and_their_steps() {
    let sandbox = Sandbox::new();
    write_blinks(&sandbox, "a", &[false, true, true, true]);
    write_blinks(&sandbox, "b", &[false, true, false, false]);
    // The error is −1 in one pixel of the last two frames, and changes in one of three steps.
    let found = json(&sandbox, "compare a##.png b%02d.png --error-map e#.png");
    for (key, value) in
        [("rmse", (2.0f64 / 16.0).sqrt()), ("crawl", (1.0f64 / 12.0).sqrt()), ("pop", 1.0 / 12.0)]
    {
        assert!((found[key].as_f64().unwrap() - value).abs() < 1e-9, "{key}");
    }
    assert_eq!(
        (&found["frames"][2]["frame"], &found["frames"][2]["rmse"]),
        (&9.into(), &0.5.into())
    );
    assert!(sandbox.path("e10.png").exists());
    assert_eq!(json(&sandbox, "compare a07.png b##.png")["pop"], 2.0 / 12.0);
    let broken = sandbox.run("compare a##.png b##.png --max-pop 0.05");
    assert!(broken.status == Some(1) && broken.stderr.contains("pop is"));
    assert_eq!(sandbox.run("compare a07.png b07.png --max-crawl 1").status, Some(2));
}

#[test]
fn sequences_that_do_not_match_are_refused() {
    let sandbox = Sandbox::new();
    write_blinks(&sandbox, "a", &[true; 4]);
    write_blinks(&sandbox, "b", &[true; 3]);
    let fails = |arguments: &str, words: &str| {
        let outcome = sandbox.run(&format!("compare {arguments}"));
        assert!(outcome.status == Some(1) && outcome.stderr.contains(words), "{}", outcome.stderr);
    };
    fails("a##.png b##.png", "there is no b10.png");
    fails("a##.png b07.png", "b07.png is not");
    fails("a##.png c##.png", "no file is named");
    std::fs::remove_file(sandbox.path("b08.png")).unwrap();
    fails("a07.png b##.png", "lacks b08.png");
}

#[test]
fn a_guest_that_follows_the_sweep_scores_as_our_own_method_does() {
    let sandbox = Sandbox::new();
    let view = "card.obj --size 16x12 --eye -2,2,5 --target -3,1,0 --fixed-lights";
    json(&sandbox, &format!("report {view} --sweep 3 --write-cameras sweep.json"));
    sandbox.succeed("render card.obj --cameras sweep.json --method point -o g#.exr");
    let report = json(&sandbox, &format!("report {view} --sweep 3 --with mine=g#.exr"));
    assert_same_scores(row(&report, "mine"), row(&report, "point"));
    let other = sandbox.run(&format!("report {view} --with mine=g#.exr"));
    assert!(other.status == Some(2) && other.stderr.contains("frames 0 to 8"));
}

#[test]
fn report_and_compare_agree_on_an_animation() {
    let sandbox = Sandbox::new();
    sandbox.write_scene("[[object.key]]\nframe = 0\nrotate = [0, 0, 5]\n[[object.key]]\nframe = 3\nrotate = [0, 0, 25]");
    let view = format!("scene.toml {}", FRONT.replace("8x4", "16x8"));
    sandbox.succeed(&format!("render {view} --method exact -o r#.exr"));
    sandbox.succeed(&format!("render {view} --method point -o g#.exr"));
    let report = json(&sandbox, &format!("report {view} --with mine=g#.exr -o page.html"));
    assert_eq!(report["frames"], serde_json::json!([0, 3]));
    assert_same_scores(row(&report, "mine"), row(&report, "point"));
    assert_same_scores(row(&report, "mine"), &json(&sandbox, "compare r#.exr g#.exr"));
}
