//! Scenes, and what they are made of.

use std::path::PathBuf;

use midline::{LoadOptions, MeshData, TextureData};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::bytes::values;
use crate::error::{exception, messages};
use crate::{snapshot, threads};

#[pyclass(frozen, module = "midline._native")]
pub struct Scene(pub midline::Scene);

#[pymethods]
impl Scene {
    #[staticmethod]
    fn open(
        py: Python<'_>,
        path: PathBuf,
        threads: Option<usize>,
        ignored: (bool, bool),
    ) -> PyResult<Self> {
        let mut options = LoadOptions::default();
        (options.ignore_texture_alpha, options.ignore_vertex_colors) = ignored;
        threads::run(py, threads, |_| midline::Scene::open_with(path, options)).map(Self)
    }

    #[staticmethod]
    fn from_meshes(py: Python<'_>, meshes: Vec<Mesh>) -> PyResult<Self> {
        threads::run(py, None, |_| {
            midline::Scene::from_meshes(&Vec::from_iter(meshes.iter().map(Mesh::data))).map(Self)
        })
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> PyResult<Self> {
        snapshot::read(py, bytes).map(Self)
    }

    fn to_bytes(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        snapshot::write(py, &self.0)
    }

    fn triangle_count(&self) -> usize {
        self.0.triangle_count()
    }

    fn object_names(&self) -> Vec<String> {
        self.0.object_names().to_vec()
    }

    fn warnings(&self) -> Vec<String> {
        messages(self.0.warnings())
    }

    fn sequence(&self) -> Option<Sequence> {
        self.0.sequence().cloned().map(Sequence)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Mesh {
    name: Option<String>,
    positions: PyBackedBytes,
    triangles: PyBackedBytes,
    normals: Option<PyBackedBytes>,
    uvs: Option<PyBackedBytes>,
    vertex_colors: Option<PyBackedBytes>,
    color: Option<[f32; 3]>,
    opacity: f32,
    texture: Option<Py<Texture>>,
}

impl Mesh {
    fn data(&self) -> MeshData {
        let mut data = MeshData::new(values(&self.positions), values(&self.triangles));
        data.name = self.name.clone();
        data.normals = self.normals.as_deref().map(values);
        data.uvs = self.uvs.as_deref().map(values);
        data.vertex_colors = self.vertex_colors.as_deref().map(values);
        (data.color, data.opacity) = (self.color, self.opacity);
        data.texture = self.texture.as_ref().map(|texture| texture.get().0.clone());
        data
    }
}

#[pyclass(frozen, module = "midline._native")]
pub struct Texture(TextureData);

#[pymethods]
impl Texture {
    #[staticmethod]
    fn srgb(py: Python<'_>, size: [u32; 2], texels: &[u8]) -> PyResult<Self> {
        threads::run(py, None, |_| TextureData::srgb(size, values(texels))).map(Self)
    }

    #[staticmethod]
    fn linear(py: Python<'_>, size: [u32; 2], texels: &[u8]) -> PyResult<Self> {
        threads::run(py, None, |_| TextureData::linear(size, values(texels))).map(Self)
    }
}

#[pyclass(frozen, module = "midline._native")]
pub struct Sequence(pub midline::Sequence);

#[pymethods]
impl Sequence {
    #[staticmethod]
    fn turntable(frames: u32) -> PyResult<Self> {
        midline::Sequence::turntable(frames).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn open_transforms(py: Python<'_>, path: PathBuf, ignore_distortion: bool) -> PyResult<Self> {
        let open = || match ignore_distortion {
            true => midline::Sequence::open_transforms_ignoring_distortion(path),
            false => midline::Sequence::open_transforms(path),
        };
        py.detach(open).map(Self).map_err(exception)
    }

    fn frame_count(&self) -> u32 {
        self.0.frame_count()
    }
}
