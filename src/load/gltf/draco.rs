//! Decompresses a primitive of `KHR_draco_mesh_compression`.

use draco_core::{DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};
use serde_json::Value;

use super::Outcome;
use super::data::{Data, Table};
use super::document::whole;
use crate::load::one_line;
use crate::scene::soup::{MAX_TRIANGLES, MAX_VERTICES};

pub(super) struct Draco<'a> {
    mesh: Mesh,
    /// The id of each attribute, by its name in glTF.
    ids: &'a Value,
}

impl<'a> Draco<'a> {
    pub fn decompress(data: &Data, packed: &'a Value) -> Outcome<Self> {
        let bytes =
            data.view(whole(&packed["bufferView"]).ok_or("the Draco data has no `bufferView`")?)?;
        let limits = DecodeLimits::default()
            .with_max_points(MAX_VERTICES as u64)
            .with_max_faces(MAX_TRIANGLES as u64)
            .with_max_decoded_bytes(data.spend(0)?);
        let (mut buffer, mut mesh) = (DecoderBuffer::new(bytes).with_limits(limits), Mesh::new());
        let outcome = MeshDecoder::new().decode(&mut buffer, &mut mesh);
        outcome.map_err(|why| format!("the Draco data cannot be read: {}", one_line(why)))?;
        data.spend(size_of_val(mesh.faces()))?;
        Ok(Self { mesh, ids: &packed["attributes"] })
    }

    pub fn indices(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// `None` if the attribute is not among those that are compressed.
    pub fn attribute(&self, data: &Data, name: &str) -> Option<Outcome<Table>> {
        let id = u32::try_from(whole(&self.ids[name])?).unwrap_or(u32::MAX);
        let attribute = self.mesh.attribute_by_unique_id(id).filter(|it| it.num_components() > 0);
        Some(attribute.ok_or_else(|| format!("the Draco data has no `{name}`")).and_then(
            |attribute| {
                let (count, width) = (self.mesh.num_points(), attribute.num_components().into());
                data.spend(count.saturating_mul(size_of::<f64>() * width))?;
                Ok(Table {
                    values: attribute.read_f32s(count, width).into_iter().map(f64::from).collect(),
                    width,
                })
            },
        ))
    }
}
