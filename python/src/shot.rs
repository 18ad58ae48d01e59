//! One picture to take of a scene.

use std::collections::BTreeMap;
use std::str::FromStr;

use midline::{Camera, CameraChoices, Error, Outputs, Settings, SettingsChoices};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde::{Deserialize, Serialize};

use crate::bytes::buffer;
use crate::error::{exception, messages};
use crate::scene::{Scene, Sequence};
use crate::{cameras, snapshot, threads};

/// A camera, settings and outputs, with the caller's choices laid over the scene's.
#[pyclass(frozen, module = "midline._native")]
#[derive(Serialize, Deserialize)]
pub struct Shot {
    camera: Camera,
    settings: Settings,
    wanted: Wanted,
}

#[derive(FromPyObject, Serialize, Deserialize)]
#[pyo3(from_item_all)]
struct Wanted {
    threads: Option<usize>,
    region: Option<[u32; 4]>,
    depth: Option<bool>,
    normals: Option<bool>,
    ids: Option<bool>,
    mattes: Option<bool>,
    estimates: Option<bool>,
}

#[pymethods]
impl Shot {
    /// `options` has every key, with `None` for what was not chosen.
    #[new]
    fn new(
        scene: &Scene,
        options: &Bound<'_, PyAny>,
        frame: Option<(PyRef<'_, Sequence>, u32)>,
    ) -> PyResult<Self> {
        let (scene, wanted) = (&scene.0, options.extract::<Wanted>()?);
        let frame = frame.as_ref().map(|(sequence, number)| (&sequence.0, *number));
        let mut choices = settings_choices(options)?;
        choices.size = choices
            .size
            .or_else(|| frame.and_then(|(sequence, number)| sequence.frame_size(number)));
        let settings = scene.settings().overridden(&choices);
        settings.validate().map_err(exception)?;
        let aim = camera_choices(options)?;
        let mut camera = scene.camera().overridden(&aim).map_err(exception)?;
        if let Some((sequence, number)) = frame {
            let projection = camera.projection;
            camera = threads::run(options.py(), wanted.threads, |_| {
                sequence.camera(number, scene, &camera, settings.size)
            })?;
            // As with the flags, a projection that is given overrides the sequence's own.
            if aim.fov.or(aim.ortho).is_some()
                || aim.intrinsics.is_some()
                || aim.projection.is_some()
            {
                camera.projection = projection;
            }
        }
        Ok(Self { camera, settings, wanted })
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        snapshot::read(py, bytes)
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        snapshot::write(py, self)
    }

    fn render<'py>(&self, py: Python<'py>, scene: &Scene) -> PyResult<Bound<'py, PyDict>> {
        let Wanted { threads, region, depth, normals, ids, mattes, estimates } = self.wanted;
        let mut outputs = Outputs::default();
        outputs.region = region;
        [outputs.depth, outputs.normals, outputs.ids, outputs.mattes, outputs.estimates] =
            [depth, normals, ids, mattes, estimates].map(Option::unwrap_or_default);
        let (made, camera) = threads::run(py, threads, |renderer| {
            // The mattes are copied for NumPy, so there must be room for them twice.
            let spare = outputs.mattes.then(|| self.room_for_mattes(scene)).transpose()?;
            let made = renderer.render_outputs(&scene.0, &self.camera, &self.settings, &outputs)?;
            drop(std::hint::black_box(spare));
            Ok((made, self.camera.resolve(&scene.0, self.settings.size)?))
        })?;
        let result = PyDict::new(py);
        result.set_item("camera", cameras::describe(py, &camera)?)?;
        result.set_item("size", made.color.size())?;
        result.set_item("warnings", messages(made.color.warnings()))?;
        result.set_item("recipe", made.color.recipe_text())?;
        result.set_item("color", buffer(py, made.color.pixels())?)?;
        result.set_item("depth", made.depth.map(|it| buffer(py, &it)).transpose()?)?;
        result.set_item("normals", made.normals.map(|it| buffer(py, &it)).transpose()?)?;
        result.set_item("ids", made.ids.map(|it| buffer(py, &it)).transpose()?)?;
        result.set_item("mattes", made.mattes.map(|it| buffer(py, &it)).transpose()?)?;
        result.set_item("estimates", made.estimates.map(|it| buffer(py, &it)).transpose()?)?;
        Ok(result)
    }
}

impl Shot {
    fn room_for_mattes(&self, scene: &Scene) -> midline::Result<Vec<f32>> {
        let [width, height] = self.wanted.region.map_or(self.settings.size, |[_, _, w, h]| [w, h]);
        let (objects, mut room) = (scene.0.object_names().len(), Vec::new());
        let [most_across, most_down] = self.settings.size;
        let pixels = width.min(most_across) as usize * height.min(most_down) as usize;
        room.try_reserve_exact(pixels.saturating_mul(objects)).map_err(|_| {
            let what = format!("{objects} mattes of {width}x{height} pixels");
            Error::Resources(format!("there is not enough memory for {what}"))
        })?;
        Ok(room)
    }
}

/// Each setting's keyword, and the name of its kind, by which the package checks its type.
#[pyfunction]
pub fn setting_kinds() -> BTreeMap<String, &'static str> {
    SettingsChoices::keywords().collect()
}

/// The value of any setting, once the package has checked it. The first variant that fits is taken.
#[derive(FromPyObject, Serialize)]
#[serde(untagged)]
enum SettingValue {
    Name(String),
    Count(u32),
    Number(f64),
    Counts(Vec<u32>),
    Numbers(Vec<f64>),
}

fn settings_choices(options: &Bound<'_, PyAny>) -> PyResult<SettingsChoices> {
    let mut choices = SettingsChoices::default();
    for (keyword, _) in SettingsChoices::keywords() {
        if let Some(given) = value::<Option<SettingValue>>(options, &keyword)? {
            choices.set_keyword(&keyword, given).map_err(exception)?;
        }
    }
    Ok(choices)
}

fn camera_choices(options: &Bound<'_, PyAny>) -> PyResult<CameraChoices> {
    let mut choices = CameraChoices::default();
    choices.eye = value(options, "eye")?;
    choices.target = value(options, "target")?;
    choices.up = value(options, "up")?;
    choices.fov = value(options, "fov")?;
    choices.ortho = value(options, "ortho")?;
    choices.near = value(options, "near")?;
    choices.world_to_camera = value(options, "world_to_camera")?;
    choices.camera_to_world = value(options, "camera_to_world")?;
    choices.convention = named(options, "convention")?;
    choices.intrinsics = value(options, "intrinsics")?;
    choices.projection = value(options, "projection")?;
    choices.jitter = value(options, "jitter")?;
    Ok(choices)
}

fn value<'py, T: FromPyObjectOwned<'py>>(options: &Bound<'py, PyAny>, key: &str) -> PyResult<T> {
    options.get_item(key)?.extract().map_err(Into::into)
}

fn named<T: FromStr<Err = Error>>(options: &Bound<'_, PyAny>, key: &str) -> PyResult<Option<T>> {
    value::<Option<String>>(options, key)?.map(|name| name.parse().map_err(exception)).transpose()
}
