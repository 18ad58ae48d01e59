//! What is drawn: triangles, materials and lights, as plain values.

pub(crate) mod build;
pub(crate) mod camera;
pub(crate) mod charts;
pub(crate) mod lighting;
pub(crate) mod material;
pub(crate) mod mesh;
pub(crate) mod object;
#[cfg(feature = "cli")]
mod pixel_art;
pub(crate) mod sequence;
#[cfg(feature = "snapshot")]
mod snapshot;
pub(crate) mod soup;
#[cfg(feature = "cli")]
mod strays;
pub(crate) mod texture;

use std::path::PathBuf;
use std::sync::OnceLock;

use glam::DVec3;

use crate::base::error::Warning;
use crate::scene::camera::Camera;
use crate::scene::sequence::Sequence;
use crate::settings::Settings;
use charts::Margins;
use lighting::Lighting;
use material::Material;
use mesh::Mesh;
use object::{LoadOptions, ObjectEntry};
use soup::Soup;

/// Models and lights, ready to draw, with the camera and settings that their file asks for.
#[derive(Debug)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub struct Scene {
    pub(crate) mesh: Mesh,
    #[cfg_attr(feature = "snapshot", serde(with = "crate::scene::snapshot"))]
    pub(crate) materials: Vec<Material>,
    pub(crate) object_names: Vec<String>,
    pub(crate) lighting: Lighting,
    /// The least and greatest corner of the box around every position.
    pub(crate) bounds: [DVec3; 2],
    /// The same for what an automatic camera shows: all of it, unless the viewer leaves strays out.
    pub(crate) framed: [DVec3; 2],
    /// See [`Self::chart_margins`].
    #[cfg_attr(feature = "snapshot", serde(skip))]
    pub(crate) chart_margins: OnceLock<Vec<Margins>>,
    pub(crate) camera: Camera,
    pub(crate) sequence: Option<Sequence>,
    pub(crate) settings: Settings,
    #[cfg_attr(feature = "snapshot", serde(skip))]
    pub(crate) warnings: Vec<Warning>,
    /// Every file that was read or looked for: a change to any of them may change the scene.
    #[cfg_attr(feature = "snapshot", serde(skip))]
    pub(crate) files: Vec<PathBuf>,
    /// The models that its scene file placed, as written there. None for a bare model.
    #[cfg_attr(not(feature = "viewer"), expect(dead_code))]
    #[cfg_attr(feature = "snapshot", serde(skip))]
    pub(crate) objects: Vec<ObjectEntry>,
    /// What it was opened with.
    #[cfg_attr(feature = "snapshot", serde(skip))]
    pub(crate) options: LoadOptions,
    /// Whether its scene file chose a background.
    #[cfg_attr(not(feature = "viewer"), expect(dead_code))]
    #[cfg_attr(feature = "snapshot", serde(skip))]
    pub(crate) has_background: bool,
}

impl Scene {
    /// A scene with the default lights, camera and settings, or `None` if no triangle can be drawn.
    pub(crate) fn from_soup(
        soup: Soup,
        mut materials: Vec<Material>,
        object_names: Vec<String>,
    ) -> Option<Self> {
        let mesh = build::build_mesh(soup, &mut materials);
        let [low, high] = bounds_of(&mesh.positions)?;
        // A lone dot has no size of its own to be framed by.
        let bounds = if low == high { [low - 0.5, high + 0.5] } else { [low, high] };
        Some(Self {
            chart_margins: OnceLock::new(),
            mesh,
            materials,
            object_names,
            lighting: Lighting::default(),
            bounds,
            framed: bounds,
            camera: Camera::default(),
            sequence: None,
            settings: Settings::default(),
            warnings: Vec::new(),
            files: Vec::new(),
            objects: Vec::new(),
            options: LoadOptions::default(),
            has_background: false,
        })
    }

    /// The margins of every face, or none if no texture is an atlas. Only the anisotropic filter
    /// asks, so they are found lazily.
    pub(crate) fn chart_margins(&self) -> &[Margins] {
        self.chart_margins.get_or_init(|| charts::margins(&self.mesh, &self.materials))
    }

    /// The camera of the scene file. For a bare model it frames the model.
    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    /// The settings of the scene file. For a bare model they are the defaults.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The turntable or the keyframes of the scene file, if it has any.
    pub fn sequence(&self) -> Option<&Sequence> {
        self.sequence.as_ref()
    }

    /// The name of each object, in the order of the files. Several may have the same.
    pub fn object_names(&self) -> &[String] {
        &self.object_names
    }

    /// What was worked around while loading.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// How many triangles the faces were split into. Lines and dots are not counted.
    pub fn triangle_count(&self) -> usize {
        self.mesh.face_triangles()
    }
}

/// The least and the greatest corner of the box around some points.
fn bounds_of<'a>(points: impl IntoIterator<Item = &'a DVec3>) -> Option<[DVec3; 2]> {
    let boxes = points.into_iter().map(|&at| [at; 2]);
    boxes.reduce(|[low, high], [at, _]| [low.min(at), high.max(at)])
}
