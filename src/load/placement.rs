//! Checks a scene file and places its models.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glam::{DAffine3, DMat3, DVec3};

use super::diagnostics::Diagnostics;
use super::model::{self, Model, check_size};
use super::paths::shown;
use super::scene_file::LightingEntry;
use super::scene_text::{SceneText, Step};
use super::texture::Textures;
use super::{assemble, content_error, has_extension};
use crate::base::error::Result;
use crate::scene::Scene;
use crate::scene::camera::Camera;
use crate::scene::lighting::{Light, Lighting};
use crate::scene::object::{LoadOptions, ObjectEntry, Scale};
use crate::scene::sequence::Sequence;
use crate::settings::Settings;

pub(super) fn open(
    path: &Path,
    options: LoadOptions,
    diagnostics: &mut Diagnostics,
) -> Result<Scene> {
    let text = SceneText::read(path, diagnostics)?;
    let file = text.parse()?;
    // Mistakes in the scene file are reported before any time is spent on its models.
    let camera = (Camera::default().overridden(&file.camera.unwrap_or_default()))
        .map_err(|why| text.fault(&[Step::Key("camera")], why.to_string()))?;
    let sequence = (file.animation.map(Sequence::from_entry).transpose())
        .map_err(|why| text.fault(&[Step::Key("animation")], why.to_string()))?;
    let has_background = file.settings.as_ref().is_some_and(|given| given.background.is_some());
    let settings = Settings::default().overridden(&file.settings.unwrap_or_default());
    settings.validate().map_err(|why| text.fault(&[Step::Key("settings")], why.to_string()))?;
    let lighting = file.lighting.map(|entry| lighting(&entry, &text)).transpose()?;
    if file.objects.is_empty() {
        return Err(content_error(path, None, "nothing to draw: the scene has no [[object]]"));
    }
    let mut placed = Vec::new();
    for (index, object) in file.objects.iter().enumerate() {
        let place = [Step::Key("object"), Step::Item(index), Step::Key("file")];
        let model = model_path(path, object).map_err(|why| text.fault(&place, why))?;
        let transform = transform(object).map_err(|why| text.fault(&place[..2], why))?;
        placed.push(((model, object.options(options)), transform));
    }

    let scene = assemble(path, place(path, &placed, diagnostics)?, diagnostics)?;
    let lighting = lighting.unwrap_or_default();
    Ok(Scene {
        camera,
        sequence,
        settings,
        lighting,
        has_background,
        objects: file.objects,
        ..scene
    })
}

/// Reads each model once, however often it is placed.
fn place(
    scene: &Path,
    placed: &[((PathBuf, LoadOptions), DAffine3)],
    diagnostics: &mut Diagnostics,
) -> Result<Model> {
    let mut copies: BTreeMap<&(PathBuf, LoadOptions), usize> = BTreeMap::new();
    for (key, _) in placed {
        *copies.entry(key).or_default() += 1;
    }
    copies.keys().for_each(|(path, _)| diagnostics.expect(path));
    let (mut triangles, mut vertices) = (0usize, 0usize);
    let (mut whole, mut models, mut textures) =
        (Model::default(), BTreeMap::new(), Textures::default());
    for (key @ (path, options), count) in copies {
        let mut model = model::read(path, *options, &mut textures, diagnostics)?;
        triangles = triangles.saturating_add(model.soup.weight().saturating_mul(count));
        vertices = vertices.saturating_add(model.soup.longest_table().saturating_mul(count));
        check_size(triangles, vertices).map_err(|why| content_error(scene, None, why))?;
        let first_material = whole.materials.len() as u32;
        whole.materials.append(&mut model.materials);
        models.insert(key, (model, first_material));
    }
    whole.soup.triangles.reserve_exact(triangles);
    for (key, transform) in placed {
        let (model, first_material) = &models[key];
        whole.soup.append(
            &model.soup,
            *transform,
            whole.object_names.len() as u32,
            *first_material,
        );
        whole.object_names.extend_from_slice(&model.object_names);
    }
    Ok(whole)
}

fn model_path(scene: &Path, object: &ObjectEntry) -> std::result::Result<PathBuf, String> {
    let path = object.path_from(scene);
    let name = super::quoted(&object.file);
    match path.metadata() {
        Err(cause) => Err(format!("cannot read {}: {cause}", shown(&path))),
        Ok(metadata) if !metadata.is_file() => Err(format!("{name} is not a regular file")),
        Ok(_) if has_extension(&path, "toml") => Err(format!("{name} is a scene, not a model")),
        Ok(_) => Ok(path),
    }
}

/// Scales, then turns about x, y and z, then moves.
fn transform(object: &ObjectEntry) -> std::result::Result<DAffine3, String> {
    let scale = match object.scale.unwrap_or(Scale::Uniform(1.0)) {
        Scale::Uniform(factor) => [factor; 3],
        Scale::ByAxis(factors) => factors,
    };
    if !scale.iter().all(|factor| (1e-50..=1e50).contains(&factor.abs())) {
        return Err("`scale` must be between 1e-50 and 1e50, or the negative of that".into());
    }
    let [rotate, translate] =
        [object.rotate, object.translate].map(|values| DVec3::from(values.unwrap_or_default()));
    for (key, values) in [("rotate", rotate), ("translate", translate)] {
        if !values.is_finite() {
            return Err(format!("`{key}` must be three finite numbers"));
        }
    }
    let turn = |matrix, axis: usize| rotation(axis, rotate[axis]) * matrix;
    let matrix = (0..3).fold(DMat3::from_diagonal(scale.into()), turn);
    Ok(DAffine3::from_mat3_translation(matrix, translate))
}

/// Exact at quarter turns, so that parts which should meet still weld.
fn rotation(axis: usize, degrees: f64) -> DMat3 {
    let (mut sin, mut cos) = (degrees % 360.0).to_radians().sin_cos();
    if degrees % 90.0 == 0.0 {
        (sin, cos) = (sin.round(), cos.round());
    }
    let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
    let mut columns = DVec3::AXES;
    columns[u] = cos * DVec3::AXES[u] + sin * DVec3::AXES[v];
    columns[v] = cos * DVec3::AXES[v] - sin * DVec3::AXES[u];
    DMat3::from_cols(columns[0], columns[1], columns[2])
}

fn lighting(entry: &LightingEntry, text: &SceneText) -> Result<Lighting> {
    let is_color = |color: &[f32; 3]| color.iter().all(|value| (0.0..=1e9).contains(value));
    let not_a_color = |key: &str| format!("`{key}` must be three numbers from 0 to 1e9");
    let ambient = entry.ambient.unwrap_or_default();
    if !is_color(&ambient) {
        let place = [Step::Key("lighting"), Step::Key("ambient")];
        return Err(text.fault(&place, not_a_color("ambient")));
    }
    let lights = entry.lights.iter().enumerate().map(|(index, light)| {
        let place =
            |key| [Step::Key("lighting"), Step::Key("light"), Step::Item(index), Step::Key(key)];
        let color = light.color.unwrap_or([1.0; 3]);
        if !is_color(&color) {
            return Err(text.fault(&place("color"), not_a_color("color")));
        }
        if DVec3::from(light.toward).try_normalize().is_none() {
            let why = "`toward` must be three finite numbers, not all zero";
            return Err(text.fault(&place("toward"), why.into()));
        }
        Ok(Light { toward: light.toward, color, follow_camera: light.follow_camera })
    });
    Ok(Lighting { ambient, lights: lights.collect::<Result<_>>()? })
}
