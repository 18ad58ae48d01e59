//! One picture to take of a scene.

use std::collections::BTreeMap;
use std::str::FromStr;

use midline::{Camera, CameraChoices, Error, Outputs, Settings, SettingsChoices};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde::{Deserialize, Serialize};

use crate::bytes::buffer;
use crate::error::{exception, messages};
use crate::moment::Moment;
use crate::scene::{ModelSet, Scene};
use crate::sequence::Sequence;
use crate::{cameras, snapshot, threads};

/// A camera, settings and outputs, with the caller's choices laid over the scene's.
#[pyclass(frozen, module = "midline._native")]
#[derive(Serialize, Deserialize)]
pub struct Shot {
    camera: Camera,
    settings: Settings,
    wanted: Wanted,
    /// The frame to move the scene's objects to, if any.
    frame: Option<u32>,
    pub previous: Option<midline::Moment>,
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
    motion: Option<bool>,
    by_placement: Option<bool>,
}

#[pymethods]
impl Shot {
    /// `options` has every key, with `None` for what was not chosen. `view` is the frame of a
    /// sequence that gives the camera, and `previous` a [`Self::moment`].
    #[new]
    fn new(
        scene: &Scene,
        options: &Bound<'_, PyAny>,
        view: Option<(PyRef<'_, Sequence>, u32)>,
        frame: Option<u32>,
        previous: Option<&Moment>,
    ) -> PyResult<Self> {
        let (py, scene, wanted) = (options.py(), &scene.0, options.extract::<Wanted>()?);
        let (choices, aim) = (settings_choices(options)?, camera_choices(options)?);
        let mut settings = scene.settings().overridden(&choices);
        settings.validate().map_err(exception)?;
        let mut camera = scene.camera().overridden(&aim).map_err(exception)?;
        if let Some((sequence, number)) = view.as_ref().map(|(it, number)| (&it.0, *number)) {
            let given = [choices.size.is_some(), aim.has_projection()];
            (camera, settings.size) = threads::run(py, wanted.threads, |_| {
                sequence.view(number, scene, (&camera, settings.size), given)
            })?;
        }
        let previous = previous.map(|moment| moment.0.clone());
        Ok(Self { camera, settings, wanted, frame, previous })
    }

    /// How many frames before its own its method needs.
    fn earlier_frames(&self) -> u32 {
        self.settings.earlier_frames()
    }

    /// Where its camera and the scene's placements are, for the next frame.
    fn moment(&self, py: Python<'_>, scene: &Scene) -> PyResult<Moment> {
        threads::run(py, self.wanted.threads, |_| self.moment_of(&scene.0)).map(Moment)
    }

    /// `indices` are those that [`ModelSet::split`] gave for the models of its earlier frames.
    #[staticmethod]
    fn from_bytes(
        py: Python<'_>,
        bytes: &[u8],
        models: &ModelSet,
        indices: Vec<usize>,
    ) -> PyResult<Self> {
        let mut shot: Self = snapshot::read(py, bytes)?;
        if let Some(previous) = &mut shot.previous {
            models.0.restore(previous, &indices).map_err(exception)?;
        }
        Ok(shot)
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        snapshot::write(py, self)
    }

    fn render<'py>(&self, py: Python<'py>, scene: &Scene) -> PyResult<Bound<'py, PyDict>> {
        let Wanted {
            threads,
            region,
            depth,
            normals,
            ids,
            mattes,
            estimates,
            motion,
            by_placement,
        } = self.wanted;
        let mut outputs = Outputs::default();
        (outputs.region, outputs.by_placement) = (region, by_placement.unwrap_or_default());
        [outputs.depth, outputs.normals, outputs.ids, outputs.mattes, outputs.estimates] =
            [depth, normals, ids, mattes, estimates].map(Option::unwrap_or_default);
        let Self { camera, settings, .. } = self;
        let (made, camera, now, mut warnings) = threads::run(py, threads, |renderer| {
            let (now, known) = (self.moment_of(&scene.0)?, scene.0.warnings().len());
            let moved = self.frame.map(|frame| scene.0.at_frame(frame)).transpose()?;
            let scene = moved.as_ref().unwrap_or(&scene.0);
            // The mattes are copied for NumPy, so there must be room for them twice.
            let spare =
                outputs.mattes.then(|| outputs.blank_mattes(scene, settings)).transpose()?;
            let wanted = (&outputs, motion == Some(true));
            let made =
                renderer.render_after(scene, camera, settings, wanted, self.previous.as_ref())?;
            drop(std::hint::black_box(spare));
            let warnings = messages(&scene.warnings()[known..]);
            Ok((made, camera.resolve(scene, settings.size)?, now, warnings))
        })?;
        warnings.extend(messages(made.color.warnings()));
        let result = PyDict::new(py);
        result.set_item("camera", cameras::describe(py, &camera)?)?;
        result.set_item("size", made.color.size())?;
        result.set_item("warnings", warnings)?;
        // Only a temporal method draws a frame again.
        let now = if self.earlier_frames() > 0 { now } else { now.without_materials() };
        result.set_item("moment", Moment(now))?;
        result.set_item("recipe", made.color.recipe_text())?;
        result.set_item("color", buffer(py, made.color.pixels())?)?;
        result.set_item("depth", made.depth.map(|it| buffer(py, &it)).transpose()?)?;
        result.set_item("normals", made.normals.map(|it| buffer(py, &it)).transpose()?)?;
        result.set_item("ids", made.ids.map(|it| buffer(py, &it)).transpose()?)?;
        result.set_item("mattes", made.mattes.map(|it| buffer(py, &it)).transpose()?)?;
        result.set_item("estimates", made.estimates.map(|it| buffer(py, &it)).transpose()?)?;
        result.set_item("motion", made.motion.map(|it| buffer(py, &it)).transpose()?)?;
        Ok(result)
    }
}

impl Shot {
    fn moment_of(&self, scene: &midline::Scene) -> midline::Result<midline::Moment> {
        let (camera, size) = (&self.camera, self.settings.size);
        let now = match self.frame {
            Some(frame) => midline::Moment::at_frame(scene, frame, camera, size)?,
            None => midline::Moment::new(scene, camera, size)?,
        };
        let previous = self.previous.iter().filter(|_| self.earlier_frames() > 0);
        Ok(previous.cloned().fold(now, midline::Moment::after))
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
    choices.fixed_lights = value(options, "fixed_lights")?;
    Ok(choices)
}

fn value<'py, T: FromPyObjectOwned<'py>>(options: &Bound<'py, PyAny>, key: &str) -> PyResult<T> {
    options.get_item(key)?.extract().map_err(Into::into)
}

fn named<T: FromStr<Err = Error>>(options: &Bound<'_, PyAny>, key: &str) -> PyResult<Option<T>> {
    value::<Option<String>>(options, key)?.map(|name| name.parse().map_err(exception)).transpose()
}
