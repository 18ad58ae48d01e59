//! Colour together with data about each pixel.

use super::bands::Bands;
use super::{Renderer, tiles};
use crate::base::error::{Error, Result};
use crate::base::grid::SIDE;
use crate::image::Frame;
use crate::method::area::exact::{self, Exact};
use crate::scene::Scene;
use crate::scene::camera::Camera;
use crate::settings::{Method, Settings, Shading};

/// What [`Renderer::render_outputs`] makes beside the colour, and of which pixels.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outputs {
    /// Left, top, width and height of a part of the image. It has the same bits as in the whole.
    pub region: Option<[u32; 4]>,
    /// Whether to make [`Rendering::depth`].
    pub depth: bool,
    /// Whether to make [`Rendering::normals`].
    pub normals: bool,
    /// Whether to make [`Rendering::ids`].
    pub ids: bool,
    /// Whether to make [`Rendering::mattes`].
    pub mattes: bool,
    /// Whether to make [`Rendering::estimates`].
    pub estimates: bool,
}

/// An image, and what else was asked for, each row by row from the top left.
///
/// Depth, normals and ids are those of the nearest face at the pixel's centre whose opacity there
/// is at least a half. They are never blended, and are the same for every method.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rendering {
    /// As [`Renderer::render`] gives it.
    pub color: Frame,
    /// The distance along the view axis; 0 for the background.
    pub depth: Option<Vec<f32>>,
    /// The shading normal in world space, on the side that shows; zero for the background.
    pub normals: Option<Vec<[f32; 3]>>,
    /// An index into [`Scene::object_names`], and which face of that object's file,
    /// counted from zero. Both are −1 for the background.
    pub ids: Option<Vec<[i32; 2]>>,
    /// For each pixel in turn, the exact coverage of each object. They add up to the alpha that
    /// [`Method::Exact`] gives on a transparent background, with the same filter.
    pub mattes: Option<Vec<f32>>,
    /// [`Method::Exact`]'s estimate of each pixel's error in its worst channel, as a share of the
    /// value if that is over one. It is under the tolerance unless the colour has a warning.
    pub estimates: Option<Vec<f32>>,
}

impl Renderer {
    /// Draws an image or a part of it, with depth, normals, ids and mattes on request.
    pub fn render_outputs(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        outputs: &Outputs,
    ) -> Result<Rendering> {
        let settings = &Settings { region: outputs.region, ..settings.clone() };
        if outputs.estimates && !exact::integrates(settings) {
            let fault =
                "`estimates` come only from the method exact, with bilinear or nearest textures";
            return Err(Error::Settings(fault.into()));
        }
        let mut mattes = outputs.mattes.then(|| blank_mattes(scene, settings)).transpose()?;
        let mut estimates = outputs.estimates.then(Vec::new);
        let color = self.render_frame(scene, camera, settings, estimates.as_mut())?;
        let needs_hits = outputs.depth || outputs.normals || outputs.ids;
        let hits = if needs_hits { self.hits(scene, camera, settings)?.values } else { Vec::new() };
        let depth = hits.iter().map(|hit| hit.map_or(0.0, |hit| hit.distance));
        let normals = hits.iter().map(|hit| hit.map_or([0.0; 3], |hit| hit.normal));
        let ids = hits.iter().map(|hit| {
            let source = hit.map(|hit| scene.mesh.sources[hit.face as usize]);
            source.map_or([-1; 2], |source| [source.object as i32, source.face as i32])
        });
        if let Some(mattes) = &mut mattes {
            self.fill_mattes(scene, camera, settings, mattes)?;
        }
        Ok(Rendering {
            color,
            estimates,
            depth: outputs.depth.then(|| depth.collect()),
            normals: outputs.normals.then(|| normals.collect()),
            ids: outputs.ids.then(|| ids.collect()),
            mattes,
        })
    }

    fn fill_mattes(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        settings: &Settings,
        mattes: &mut [f32],
    ) -> Result<()> {
        let mut exact = settings.clone();
        if settings.method != Method::Feibush {
            exact.switch_method(Method::Exact);
        }
        // Mattes need no lighting. But it decides where a cut-out is refined, so a scene with
        // cut-outs keeps it, to get the same alpha as the image.
        if scene.materials.iter().all(|material| !material.is_cut_out()) {
            exact.shading = Shading::Unlit;
        }
        let objects = scene.object_names.len();
        self.with_tiles(scene, camera, &exact, |job, tiling| {
            let bands = Bands::new(mattes, *tiling, objects);
            tiles::visit(job, tiling, tiling.wanted(), Exact::default, |exact, tile, shader| {
                let mut rows = [const { Vec::new() }; SIDE];
                exact.for_each_share(tile, shader, |pixel, triangle, share| {
                    let source =
                        scene.mesh.sources[tile.triangles[triangle as usize].face as usize];
                    rows[pixel / SIDE].push((pixel, source.object as usize, share));
                });
                let index = tiling.index_at(tile.origin);
                bands.for_each_row(index..index + 1, |first, line| {
                    for &(pixel, object, share) in
                        rows[first / SIDE].iter().filter(|it| it.0 >= first)
                    {
                        if let Some(sum) = line.get_mut((pixel - first) * objects + object) {
                            *sum += share;
                        }
                    }
                });
            });
            Ok(())
        })
    }
}

/// It comes before any drawing, so that too many are refused at once.
fn blank_mattes(scene: &Scene, settings: &Settings) -> Result<Vec<f32>> {
    settings.validate()?;
    let ([width, height], objects) = (settings.region_size(), scene.object_names.len());
    let count = (width as usize * height as usize).saturating_mul(objects);
    bytemuck::try_zeroed_vec(count).map_err(|()| {
        let what = format!("{objects} mattes of {width}x{height} pixels");
        Error::Resources(format!("there is not enough memory for {what}"))
    })
}
