//! How the Python package pickles materials: each texture once, however many of them share it.

use std::collections::HashMap;
use std::sync::Arc;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::scene::material::Material;
use crate::scene::texture::Texture;

/// Writes the materials without their textures, the textures, and each map's number among those.
pub fn serialize<S: Serializer>(materials: &[Material], to: S) -> Result<S::Ok, S::Error> {
    let (mut textures, mut known) = (Vec::<&Texture>::new(), HashMap::new());
    let maps = materials.iter().flat_map(Material::maps);
    let numbers = maps.map(|map| {
        *known.entry(Arc::as_ptr(&map.texture)).or_insert_with(|| {
            textures.push(&map.texture);
            textures.len() - 1
        })
    });
    let numbers: Vec<usize> = numbers.collect();
    (materials, textures, numbers).serialize(to)
}

pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Material>, D::Error> {
    let (mut materials, textures, numbers) =
        <(Vec<Material>, Vec<Texture>, Vec<usize>)>::deserialize(from)?;
    let textures: Vec<Arc<Texture>> = textures.into_iter().map(Arc::new).collect();
    let mut chosen = numbers.into_iter().map(|number| textures.get(number).cloned());
    for map in materials.iter_mut().flat_map(|it| &mut it.maps).flatten() {
        map.texture = chosen.next().flatten().ok_or_else(|| D::Error::custom("no such texture"))?;
    }
    Ok(materials)
}
