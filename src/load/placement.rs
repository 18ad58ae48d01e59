//! Checks a scene file and places its models.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::confinement::real_folder;
use super::diagnostics::Diagnostics;
use super::model::{self, check_size};
use super::scene_file::{LightEntry, LightingEntry, from_scene};
use super::scene_text::{SceneText, Step};
use super::store::Origin;
use super::texture::Textures;
use super::{check_shows, content_error, has_extension, model_name, welding};
use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::scene::Scene;
use crate::scene::camera::{Camera, Viewpoint};
use crate::scene::lighting::{Light, Lighting, color_fault};
use crate::scene::model::{LooseModel, Model, Placement};
use crate::scene::object::{LoadOptions, ObjectEntry};
use crate::scene::sequence::{Sequence, Track};
use crate::settings::Settings;

/// A model's file, and how it is read.
type Source = (PathBuf, LoadOptions);

struct Object {
    source: Source,
    track: Track,
    /// Whether the object may be welded to others, which it may if it has no matrix, camera or motion.
    is_weldable: bool,
}

pub(super) fn open(
    (origin, path): (Origin, &Path),
    options: &LoadOptions,
    diagnostics: &mut Diagnostics,
) -> Result<Scene> {
    let text = SceneText::read(origin, path, diagnostics)?;
    let file = text.parse()?;
    // Mistakes in the scene file are reported before any time is spent on its models.
    let choices = file.camera.unwrap_or_default();
    let camera_over = |base: Camera| {
        base.overridden(&choices).map_err(|why| text.fault(&[Step::Key("camera")], why.to_string()))
    };
    camera_over(Camera::default())?;
    let is_timeless = options.time.is_some() && !file.objects.iter().any(ObjectEntry::is_animated);
    if is_timeless || options.animation.is_some() || options.camera.is_some() {
        let fault = "in a scene file, each [[object]] names its own `animation` or `camera`";
        return Err(content_error(path, None, fault));
    }
    let has_size = file.settings.as_ref().is_some_and(|given| given.size.is_some());
    let has_background = file.settings.as_ref().is_some_and(|given| given.background.is_some());
    let mut settings = Settings::default().overridden(&file.settings.unwrap_or_default());
    settings
        .files_mut()
        .for_each(|written| *written = from_scene(path, &written.to_string_lossy()));
    let is_on_disk = matches!(origin, Origin::Disk);
    if !is_on_disk && settings.files_mut().next().is_some() {
        let why =
            "only a scene on the disk may name a file as its `environment` or `background_image`";
        return Err(text.fault(&[Step::Key("settings")], why.into()));
    }
    settings.validate().map_err(|why| text.fault(&[Step::Key("settings")], why.to_string()))?;
    let lighting = file.lighting.map(|entry| lighting(&entry, &text)).transpose()?;
    if file.objects.is_empty() {
        return Err(content_error(path, None, "nothing to draw: the scene has no [[object]]"));
    }
    let mut objects = Vec::new();
    for (index, object) in file.objects.iter().enumerate() {
        let place = [Step::Key("object"), Step::Item(index), Step::Key("file")];
        let model = model_path(origin, path, object).map_err(|why| text.fault(&place, why))?;
        let track = Track::new(object).map_err(|(key, why)| {
            let within = key.into_iter().flat_map(|key| [Step::Key("key"), Step::Item(key)]);
            text.fault(&Vec::from_iter(place[..2].iter().copied().chain(within)), why)
        })?;
        let is_weldable = object.matrix.is_none()
            && object.keys.is_empty()
            && !object.is_animated()
            && object.camera.is_none();
        if object.time.is_some_and(|it| std::time::Duration::try_from_secs_f64(it).is_err()) {
            return Err(text.fault(
                &[place[0], place[1], Step::Key("time")],
                "`time` must be in seconds, from 0".into(),
            ));
        }
        for folder in is_on_disk.then(|| object.allowed_from(path)).into_iter().flatten() {
            let place = [place[0], place[1], Step::Key("allow_paths")];
            real_folder(&folder).map_err(|why| text.fault(&place, why.to_string()))?;
        }
        objects.push(Object { source: (model, object.options(path, options)), track, is_weldable });
    }
    let sequence_of = |moving_frames: u32| {
        let animation =
            file.animation.clone().or_else(|| (moving_frames > 0).then(Default::default));
        (animation.map(|entry| Sequence::from_entry(entry, moving_frames)).transpose())
            .map_err(|why| text.fault(&[Step::Key("animation")], why.to_string()))
    };
    // The length of a model's own animation is not known yet.
    let of_keys = objects.iter().map(|it| it.track.frame_count()).max().unwrap_or(0);
    sequence_of(of_keys.max(file.objects.iter().any(ObjectEntry::is_animated).into()))?;

    let (placements, tracks): (Vec<_>, Vec<_>) =
        place((origin, path), &objects, diagnostics)?.into_iter().unzip();
    let scene = Scene::new(placements, lighting.unwrap_or_default()).map_err(|why| match why {
        Error::Resources(_) => why,
        _ => content_error(path, None, why.to_string()),
    })?;
    let mut scene = Scene { settings, has_background, objects: file.objects.into(), ..scene };
    scene.animate(tracks.into_iter().enumerate().filter_map(|(k, it)| Some((k, it?))).collect());
    let viewpoint = scene.viewpoint();
    scene.camera = camera_over(viewpoint.as_ref().map(Viewpoint::camera).unwrap_or_default())?;
    scene.sequence = sequence_of(scene.moving_frames())?;
    if let Some(viewpoint) = viewpoint {
        scene.settings.size =
            if has_size { scene.settings.size } else { viewpoint.shaped(scene.settings.size) };
        scene.sequence = scene.sequence.map(|it| it.carried(viewpoint.views()));
    }
    Ok(scene)
}

/// Reads each model once, however often it is placed. A moving placement comes with its track.
fn place(
    (origin, scene): (Origin, &Path),
    objects: &[Object],
    diagnostics: &mut Diagnostics,
) -> Result<Vec<(Placement, Option<Track>)>> {
    let mut uses: BTreeMap<&Source, Vec<&Object>> = BTreeMap::new();
    objects.iter().for_each(|object| uses.entry(&object.source).or_default().push(object));
    uses.keys().for_each(|(path, _)| diagnostics.expect(origin, path));
    let (mut read, mut shared, mut textures) =
        (BTreeMap::new(), BTreeMap::new(), Textures::default());
    for (source @ (path, options), uses) in uses {
        let loose = model::read((origin, path), options, &mut textures, diagnostics)?;
        // A model that stands in one place is simply moved there, which makes frames cheaper.
        if uses.len() > 1 || !uses[0].is_weldable {
            let parts = vec![loose.as_part(model_name(path))];
            let may_stretch = uses.iter().any(|object| object.track.may_stretch());
            memory::check(loose.soup.bytes())?;
            shared.insert(source, Model::from(loose.clone().prepare(parts, may_stretch, options)?));
        }
        read.insert(source, loose);
    }
    let weld = |objects| weld(scene, objects, &read);
    let placements = objects.iter().map(|object| match shared.get(&object.source) {
        Some(model) => Ok(Placement { model: model.clone(), to_world: object.track.pose(0) }),
        None => weld(std::slice::from_ref(object)),
    });
    let placements = placements.collect::<Result<Vec<_>>>()?;
    let weight = read.values().map(|loose| loose.soup.weight()).sum();
    check_shows(
        scene,
        weight,
        &Vec::from_iter(placements.iter().map(|it| &*it.model.0)),
        diagnostics,
    )?;

    let (mut runs, mut first) = (Vec::new(), 0);
    for alike in objects.chunk_by(|a, b| a.is_weldable && b.is_weldable) {
        runs.extend(welding::runs(&placements[first..][..alike.len()], first)?);
        first += alike.len();
    }
    let tracks = objects.iter().map(|it| (it.track.frame_count() > 0).then(|| it.track.clone()));
    let mut placed: Vec<_> = placements.into_iter().zip(tracks).collect();
    for run in runs.into_iter().rev() {
        placed.drain(run.clone());
        placed.insert(run.start, (weld(&objects[run])?, None));
    }
    Ok(placed)
}

/// One mesh of all these objects, in world space.
fn weld(
    scene: &Path,
    objects: &[Object],
    read: &BTreeMap<&Source, LooseModel>,
) -> Result<Placement> {
    let soups = || objects.iter().map(|object| &read[&object.source].soup);
    let triangles = soups().map(|soup| soup.weight()).sum();
    check_size(triangles, soups().map(|soup| soup.longest_table()).sum())
        .map_err(|why| content_error(scene, None, why))?;
    let (mut whole, mut parts, mut first_materials) =
        (LooseModel::default(), Vec::new(), BTreeMap::new());
    memory::reserve_exact(&mut whole.soup.triangles, soups().map(|it| it.triangles.len()).sum())?;
    for Object { source, track, .. } in objects {
        let model = &read[source];
        let first_material = *first_materials.entry(source).or_insert_with(|| {
            whole.materials.extend_from_slice(&model.materials);
            (whole.materials.len() - model.materials.len()) as u32
        });
        let first_object = whole.object_names.len() as u32;
        whole.soup.append(&model.soup, track.pose(0), first_object, first_material)?;
        whole.object_names.extend_from_slice(&model.object_names);
        whole.lights.extend(model.lights.iter().map(|light| light.transformed(track.pose(0))));
        parts.push(model.as_part(model_name(&source.0)));
    }
    Ok(Model::from(whole.prepare(parts, false, &objects[0].source.1)?).into())
}

fn model_path(
    origin: Origin,
    scene: &Path,
    object: &ObjectEntry,
) -> std::result::Result<PathBuf, String> {
    let path = object.path_from(scene);
    let name = super::quoted(&object.file);
    match origin.length(&path) {
        _ if object.file.is_empty() => Err("`file` is empty".into()),
        Err(why) => Err(why.to_string()),
        Ok(_) if has_extension(&path, "toml") => Err(format!("{name} is a scene, not a model")),
        Ok(_) => Ok(path),
    }
}

fn lighting(entry: &LightingEntry, text: &SceneText) -> Result<Lighting> {
    let ambient = entry.ambient.unwrap_or_default();
    if let Some(why) = color_fault("ambient", ambient) {
        return Err(text.fault(&[Step::Key("lighting")], why));
    }
    let lights = entry.lights.iter().enumerate().map(|(index, entry)| {
        let place = [Step::Key("lighting"), Step::Key("light"), Step::Item(index)];
        let LightEntry { toward, position, color, follow_camera, range, spot } = *entry;
        let white = match (toward, position) {
            (Some(toward), None) => Light::toward(toward),
            (None, Some(position)) => Light::at(position),
            _ => return Err(text.fault(&place, "a light has either `toward` or `position`".into())),
        };
        let light =
            Light { color: color.unwrap_or(white.color), follow_camera, spot, range, ..white };
        light.fault().map_or(Ok(light), |why| Err(text.fault(&place, why)))
    });
    Ok(Lighting { ambient, lights: lights.collect::<Result<_>>()? })
}
