//! How the Python package pickles scenes: each model once and each texture once, however many
//! scenes or materials share them. It is not promised.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use glam::DAffine3;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Scene;
use super::camera::Camera;
use super::lighting::Lighting;
use super::mask::add_coverages;
use super::material::Material;
use super::model::{Model, Placement, Prepared};
use super::moment::Moment;
use super::sequence::{Sequence, Track};
use super::texture::Texture;
use crate::base::error::{Error, Result};
use crate::settings::Settings;

/// The models of some scenes.
#[derive(Default)]
pub struct ModelSet {
    models: Vec<Model>,
    /// From each one's id to its index.
    indices: HashMap<usize, usize>,
}

/// A scene without its models.
#[derive(Serialize, Deserialize)]
pub struct Layout {
    placements: Vec<(usize, DAffine3)>,
    tracks: BTreeMap<usize, Track>,
    lighting: Lighting,
    camera: Camera,
    sequence: Option<Sequence>,
    settings: Settings,
}

impl ModelSet {
    /// Returns the model's index.
    pub fn add_model(&mut self, model: &Model) -> usize {
        *self.indices.entry(model.id()).or_insert_with(|| {
            self.models.push(model.clone());
            self.models.len() - 1
        })
    }

    /// The one of that index.
    pub fn model(&self, index: usize) -> Result<Model> {
        self.models.get(index).cloned().ok_or_else(|| Error::Mesh("no such model".into()))
    }

    /// Takes in the models of a scene, and returns the rest of it.
    pub fn add_scene(&mut self, scene: &Scene) -> Layout {
        let placements = scene.placements.iter().map(|it| (self.add_model(&it.model), it.to_world));
        Layout {
            placements: placements.collect(),
            tracks: scene.animation.tracks.clone(),
            lighting: scene.lighting.clone(),
            camera: scene.camera.clone(),
            sequence: scene.sequence.clone(),
            settings: scene.settings.clone(),
        }
    }

    /// Takes in the models of a moment and of those before it. Returns their indices.
    pub fn add_moment(&mut self, moment: &Moment) -> Vec<usize> {
        let moments = moment.earlier.iter().chain([moment]);
        moments.flat_map(|it| &it.models).map(|model| self.add_model(model)).collect()
    }

    /// Gives those models back to a moment that was read from a snapshot.
    pub fn restore(&self, moment: &mut Moment, indices: &[usize]) -> Result<()> {
        let mut models = indices.iter().map(|&index| self.model(index));
        let mut take = |count: usize| models.by_ref().take(count).collect::<Result<_>>();
        for earlier in &mut moment.earlier {
            earlier.models = take(earlier.poses.len())?;
        }
        moment.models = take(moment.poses.len())?;
        Ok(())
    }

    /// Puts a scene together again.
    pub fn scene(&self, layout: Layout) -> Result<Scene> {
        let Layout { placements, tracks, lighting, camera, sequence, settings } = layout;
        let place = |(index, to_world)| Ok(Placement { model: self.model(index)?, to_world });
        let placements = placements.into_iter().map(place).collect::<Result<Vec<_>>>()?;
        let mut scene = Scene { camera, sequence, settings, ..Scene::new(placements, lighting)? };
        scene.animate(tracks);
        Ok(scene)
    }
}

/// Writes the models, their materials without the textures, the textures, and each map's number
/// among those.
impl Serialize for ModelSet {
    fn serialize<S: Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        let models: Vec<_> = self.models.iter().map(|it| (&*it.0, &it.0.materials)).collect();
        let (mut textures, mut known) = (Vec::<&Texture>::new(), HashMap::new());
        let maps = models.iter().flat_map(|(_, materials)| *materials).flat_map(Material::maps);
        let numbers = maps.map(|map| {
            *known.entry(Arc::as_ptr(&map.texture)).or_insert_with(|| {
                textures.push(&map.texture);
                textures.len() - 1
            })
        });
        let numbers: Vec<usize> = numbers.collect();
        (&models, textures, numbers).serialize(to)
    }
}

impl<'de> Deserialize<'de> for ModelSet {
    fn deserialize<D: Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
        let (models, textures, numbers) =
            <(Vec<(Prepared, Vec<Material>)>, Vec<Texture>, Vec<usize>)>::deserialize(from)?;
        let textures: Vec<Arc<Texture>> = textures.into_iter().map(Arc::new).collect();
        let mut chosen = numbers.into_iter().map(|number| textures.get(number).cloned());
        let mut set = Self::default();
        for (model, mut materials) in models {
            for map in materials.iter_mut().flat_map(|it| &mut it.maps).flatten() {
                let texture = chosen.next().flatten();
                map.texture = texture.ok_or_else(|| D::Error::custom("no such texture"))?;
            }
            add_coverages(&mut materials);
            set.add_model(&Prepared { materials, ..model }.into());
        }
        Ok(set)
    }
}
