//! A model reads only under its own folder, the image folders beside it, and what the user allows.

use std::fs;
use std::path::PathBuf;

use base64::prelude::*;
use midline::{LoadOptions, Model, Scene};
use serde_json::json;

use crate::support::*;

const CORNERS: [f32; 12] = [-1., -1., 0., 1., -1., 0., 1., 1., 0., -1., 1., 0.];
const FORMATS: [&str; 3] = ["obj", "gltf", "ply"];

/// A folder with the models in `upload`, and a red `private/photo.png` beside that.
struct Site(tempfile::TempDir);

impl Site {
    fn new() -> Self {
        let site = Self(tempfile::tempdir().unwrap());
        site.red_image("private/photo.png");
        site
    }

    /// Makes the folder of the file too.
    fn path(&self, name: &str) -> PathBuf {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    fn red_image(&self, name: &str) -> PathBuf {
        self.write(name, png(1, &[[255, 0, 0, 255]]))
    }

    #[cfg(unix)]
    fn link(&self, name: &str, target: &str) -> PathBuf {
        std::os::unix::fs::symlink(target, self.path(name)).unwrap();
        self.path(name)
    }

    fn gltf(&self, buffer: &str, image: &str) -> PathBuf {
        let accessor =
            |kind| json!({"bufferView": 0, "componentType": 5126, "count": 4, "type": kind});
        let attributes = json!({"POSITION": 0, "TEXCOORD_0": 1});
        let file = json!({
            "asset": {"version": "2.0"},
            "meshes": [{"primitives": [{"attributes": attributes, "mode": 6, "material": 0}]}],
            "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
            "textures": [{"source": 0}], "images": [{"uri": image}],
            "accessors": [accessor("VEC3"), accessor("VEC2")],
            "bufferViews": [{"buffer": 0, "byteLength": 48}],
            "buffers": [{"uri": buffer, "byteLength": 48}],
        });
        self.write("upload/a.gltf", file.to_string())
    }

    /// A square whose texture has this path.
    fn model(&self, format: &str, image: &str) -> PathBuf {
        match format {
            "obj" => {
                self.write("upload/a.obj", format!("newmtl a\nmap_Kd {image}\nusemtl a\n{SQUARE}"))
            }
            "gltf" => {
                let corners = BASE64_STANDARD.encode(bytemuck::cast_slice(&CORNERS));
                self.gltf(&format!("data:;base64,{corners}"), image)
            }
            _ => {
                let columns = ["x", "y", "z", "s", "t"].map(|it| format!("property float {it}\n"));
                let text = format!(
                    "ply\nformat ascii 1.0\ncomment TextureFile {image}\nelement vertex 4\n{}\
                     element face 1\nproperty list uchar int vertex_indices\nend_header\n\
                     -1 -1 0 0 0\n1 -1 0 0 0\n1 1 0 0 0\n-1 1 0 0 0\n4 0 1 2 3",
                    columns.concat()
                );
                self.write("upload/a.ply", text)
            }
        }
    }

    fn allowing(&self, folder: &str) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.allow_paths.push(self.path(folder));
        options
    }
}

#[track_caller]
fn assert_read(scene: midline::Result<Scene>) {
    let scene = scene.unwrap();
    assert_warns(&scene, &[]);
    assert_eq!(quarters(&scene), [RED; 4]);
}

#[track_caller]
fn assert_not_read(scene: midline::Result<Scene>) {
    let scene = scene.unwrap();
    assert_warns(&scene, &["`--allow-path`"]);
    assert!(quarters(&scene).iter().all(|&[red, green, ..]| red == green && red > 0.5));
}

#[test]
fn an_image_elsewhere_is_read_only_if_its_folder_is_allowed() {
    let site = Site::new();
    // The names of these two folders only start as permitted ones do.
    site.red_image("upload-2/photo.png");
    site.red_image("private-2/photo.png");
    let absolute = site.path("private/photo.png").display().to_string();
    for format in FORMATS {
        for written in [
            "../private/photo.png",
            r"..\PRIVATE\Photo.png",
            "sub/../../private/photo.png",
            "../textures/../private/photo.png",
            &absolute,
        ] {
            let model = site.model(format, written);
            assert_not_read(Scene::open(&model));
            assert_read(Scene::open_with(&model, site.allowing("private")));
            assert!(Model::open_with(&model, site.allowing("")).unwrap().warnings().is_empty());
        }
        for written in ["../upload-2/photo.png", "../private-2/photo.png"] {
            assert_not_read(Scene::open_with(
                site.model(format, written),
                site.allowing("private"),
            ));
        }
    }
    assert_not_read(Scene::open(site.model("gltf", "%2E%2E%2Fprivate%2Fphoto.png")));
}

#[test]
fn images_are_read_below_the_model_and_from_the_usual_folders_beside_it() {
    for format in FORMATS {
        for folder in
            ["upload/deep/down", "textures", "Texture", "images", "MAPS", "materials/textures"]
        {
            let site = Site::new();
            let absolute = site.red_image(&format!("{folder}/t.png")).display().to_string();
            assert_read(Scene::open(site.model(format, &format!("../{folder}/t.png"))));
            assert_read(Scene::open(site.model(format, &absolute)));
        }
        let site = Site::new();
        for name in ["private/images/t.png", "images-2/t.png", "t.png", "maps"] {
            site.red_image(name);
            assert_not_read(Scene::open(site.model(format, &format!("../{name}"))));
        }
    }
}

#[test]
fn the_tail_of_a_forbidden_path_is_still_looked_for() {
    let site = Site::new();
    let outside = site.write("private/maps/t.png", four_colors());
    site.red_image("upload/maps/t.png");
    for format in FORMATS {
        assert_read(Scene::open(site.model(format, &outside.display().to_string())));
    }
}

#[test]
fn a_library_or_a_buffer_is_not_read_even_from_an_image_folder() {
    let site = Site::new();
    site.red_image("upload/t.png");
    for folder in ["private", "materials"] {
        site.write(&format!("{folder}/b.mtl"), "newmtl a\nKd 1 0 0");
        let obj =
            site.write("upload/a.obj", format!("mtllib ../{folder}/b.mtl\nusemtl a\n{SQUARE}"));
        assert_not_read(Scene::open(&obj));
        assert_read(Scene::open_with(&obj, site.allowing(folder)));

        site.write(&format!("{folder}/b.png"), bytemuck::cast_slice(&CORNERS));
        let gltf = site.gltf(&format!("../{folder}/b.png"), "t.png");
        let message = Scene::open(&gltf).unwrap_err().to_string();
        assert!(message.contains("b.png") && message.contains("`--allow-path`"), "{message}");
        assert_read(Scene::open_with(&gltf, site.allowing(folder)));
    }
}

#[test]
fn an_allowed_library_opens_no_further_folder() {
    let site = Site::new();
    site.red_image("shared/textures/t.png");
    site.write("shared/paints/b.mtl", "newmtl a\nmap_Kd ../textures/t.png");
    let obj =
        site.write("upload/a.obj", format!("mtllib ../shared/paints/b.mtl\nusemtl a\n{SQUARE}"));
    assert_not_read(Scene::open_with(&obj, site.allowing("shared/paints")));
    assert_read(Scene::open_with(&obj, site.allowing("shared")));
}

#[test]
fn a_packed_model_is_confined_too() {
    let site = Site::new();
    let text = fs::read(site.model("obj", &site.path("private/photo.png").to_string_lossy()));
    let text = text.unwrap();
    assert_not_read(Scene::open(site.write("upload/a.obj.gz", crate::formats::gzipped(&text))));
    let zip = site.write("upload/a.zip", crate::formats::zipped(&[("a.obj", &text)]));
    assert_warns(&Scene::open(zip).unwrap(), &["cannot find the texture"]);
}

#[cfg(unix)]
#[test]
fn links_are_resolved_first() {
    let site = Site::new();
    site.link("upload/file.png", "../private/photo.png");
    site.link("upload/folder", "../private");
    site.link("images", "private");
    site.link("upload/loop", "loop/deeper");
    for format in FORMATS {
        for written in ["file.png", "FILE.PNG", "folder/photo.png", "../images/photo.png"] {
            let model = site.model(format, written);
            assert_not_read(Scene::open(&model));
            assert_read(Scene::open_with(&model, site.allowing("images")));
        }
        assert_warns(&Scene::open(site.model(format, "loop/t.png")).unwrap(), &["loop/t.png"]);
    }

    // A library that has its model's name is read with no `mtllib`.
    site.write("private/b.mtl", "newmtl a\nKd 1 0 0");
    site.link("upload/b.mtl", "../private/b.mtl");
    let scene = Scene::open(site.write("upload/b.obj", format!("usemtl a\n{SQUARE}"))).unwrap();
    assert_warns(&scene, &["`--allow-path`", "no library defines"]);
}

#[cfg(unix)]
#[test]
fn a_model_may_be_reached_through_a_link() {
    let site = Site::new();
    site.red_image("images/t.png");
    site.model("obj", "../images/t.png");
    assert_read(Scene::open(site.link("far/away", "../upload").join("a.obj")));

    // A download cache keeps the files in one folder, and a link for each in another.
    site.red_image("upload/1234");
    site.model("obj", "t.png");
    site.link("cache/snapshot/t.png", "../../upload/1234");
    assert_read(Scene::open(site.link("cache/snapshot/a.obj", "../../upload/a.obj")));
}

#[cfg(unix)]
#[test]
fn a_message_does_not_tell_whether_anything_is_outside() {
    let site = Site::new();
    site.link("upload/file.png", "../private/photo.png");
    site.link("upload/folder", "../private");
    site.red_image("upload/own/t.png");
    let said = || {
        let paths = [
            "../private/photo.png",
            "../PRIVATE/PHOTO.PNG",
            "../private",
            "FILE.png",
            "Folder/photo.png",
            "../private/../upload/own/./././././t.png",
        ];
        paths.map(|written| Scene::open(site.model("obj", written)).unwrap().warnings().to_vec())
    };
    let before = said();
    fs::remove_dir_all(site.path("private")).unwrap();
    assert_eq!(said(), before);
}

#[test]
fn a_scene_file_names_any_model_and_allows_folders_for_it_alone() {
    let site = Site::new();
    site.model("obj", "../private/photo.png");
    let scene = |rest: &str| {
        site.write(
            "views/a.toml",
            format!("version = 1\n[[object]]\nfile = '../upload/a.obj'\n{rest}"),
        )
    };
    let allowed = "allow_paths = ['../private']\n";
    assert_not_read(Scene::open(scene("")));
    assert_read(Scene::open(scene(allowed)));
    assert_read(Scene::open_with(scene(""), site.allowing("private")));
    let in_front = "[[object]]\nfile = '../upload/a.obj'\ntranslate = [0, 0, 1]";
    assert_not_read(Scene::open(scene(&format!("{allowed}{in_front}"))));

    let message = Scene::open(scene("allow_paths = ['absent']")).unwrap_err().to_string();
    assert!(message.contains("a.toml:4: ") && message.contains("absent"), "{message}");
    let error = Scene::open_with(scene(""), site.allowing("private/photo.png")).unwrap_err();
    assert!(error.to_string().contains("not a folder"), "{error}");
}

#[test]
fn a_view_of_the_showpiece_from_an_earlier_release_keeps_its_textures() {
    let site = Site::new();
    for (copy, is_textured) in
        [("midline-showpiece", true), ("midline-showpiece-2", true), ("other", false)]
    {
        let model = format!("{copy}/scenes/models/showpiece.obj");
        let material = "newmtl a\nmap_Kd ../../textures/road.png\nusemtl a";
        site.write(&model, format!("{material}\n{SQUARE}"));
        site.red_image(&format!("{copy}/textures/road.png"));
        let view = site.write("view.toml", format!("version = 1\n[[object]]\nfile = '{model}'"));
        let scene = Scene::open(view).unwrap();
        assert_eq!(quarters(&scene) == [RED; 4], is_textured, "{copy}");
        assert_eq!(scene.warnings().is_empty(), is_textured, "{copy}");
    }
}
