//! The colour of a face at a point of the screen, from the formulas of docs/pipeline.md.

use std::array::from_fn;
use std::sync::LazyLock;

use midline::{Settings, Shading, TextureFilter};

use super::Rgba;
use super::model::{Map, Model, Object, Vertex};
use super::polygon::{Plane, Point, Polygon, at};
use super::vector::{Vector, add, blend, cross, dot, multiply, scale, subtract, unit};
use super::view::View;

fn linear(value: f64) -> f64 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

/// Textures are held in linear light at 16 bits.
static LEVELS: LazyLock<[f64; 256]> =
    LazyLock::new(|| from_fn(|level| (linear(level as f64 / 255.0) * 65535.0).round() / 65535.0));

type Curve = fn(u8) -> f64;

impl Map {
    /// Rows count from the bottom.
    pub fn texel(&self, place: [i64; 2]) -> Rgba {
        self.decode(place, |value| LEVELS[usize::from(value)])
    }

    fn decode(&self, place: [i64; 2], level: Curve) -> Rgba {
        let [x, y] = [0, 1].map(|k| {
            let side = self.size[k] as i64;
            (if self.clamp { place[k].clamp(0, side - 1) } else { place[k].rem_euclid(side) })
                as usize
        });
        let [r, g, b, a] = self.texels[(self.size[1] - 1 - y) * self.size[0] + x];
        [level(r), level(g), level(b), f64::from(a) / 255.0]
    }

    fn read(&self, uv: [f64; 2], is_nearest: bool, curve: Option<Curve>) -> Rgba {
        let texel =
            |place| curve.map_or_else(|| self.texel(place), |curve| self.decode(place, curve));
        let [x, y] = [uv[0] * self.size[0] as f64, uv[1] * self.size[1] as f64];
        if is_nearest {
            return texel([x.floor() as i64, y.floor() as i64]);
        }
        let [left, bottom] = [(x - 0.5).floor(), (y - 0.5).floor()];
        let mix = |a, b, share: f64| add(scale(a, 1.0 - share), scale(b, share));
        let row =
            |y: i64| mix(texel([left as i64, y]), texel([left as i64 + 1, y]), x - 0.5 - left);
        mix(row(bottom as i64), row(bottom as i64 + 1), y - 0.5 - bottom)
    }
}

/// A triangle as one camera sees it.
pub struct Face<'a> {
    pub object: usize,
    /// Its place among the triangles of the whole model.
    pub index: usize,
    pub is_opaque: bool,
    /// The barycentrics over w. All three are positive just where a ray meets the face.
    pub edges: [Plane; 3],
    pub nearness: Plane,
    pub material: &'a Object,
    model: &'a Model,
    view: &'a View,
    shading: Shading,
    is_nearest: bool,
    positions: [Vector; 3],
    normals: [Vector; 3],
    uvs: [[f64; 2]; 3],
    /// 1 if its front shows, and otherwise −1.
    side: f64,
    colors: [Vector; 3],
    /// The diffuse light and the highlight at the corners, where those are interpolated.
    corner_light: [[Vector; 3]; 2],
}

/// Those that are not seen edge-on.
pub fn faces<'a>(model: &'a Model, view: &'a View, settings: &Settings) -> Vec<Face<'a>> {
    let triangles = model.objects.iter().enumerate().flat_map(|(object, material)| {
        material.triangles.iter().map(move |corners| (object, corners))
    });
    let face = |(index, (object, corners)): (usize, (usize, &[Vertex; 3]))| {
        let positions @ [a, b, c] = corners.map(|corner| corner.position);
        let normal = unit(cross(subtract(b, a), subtract(c, a)));
        let facing = dot(normal, view.toward_eye(a));
        if facing.abs() < 1e-12 {
            return None;
        }
        let [p, q, r] = positions.map(|position| view.project(position));
        let edges = [cross(q, r), cross(r, p), cross(p, q)]
            .map(|edge| scale(edge, 1.0 / dot(p, cross(subtract(q, p), subtract(r, p)))));
        let depths = positions.map(|position| -view.distance(position));
        let material = &model.objects[object];
        let has_holes = |map: &Map| map.texels.iter().any(|texel| texel[3] < 255);
        let mut maps = material.color_map.iter().chain(&material.opacity_map);
        let mut face = Face {
            object,
            index,
            is_opaque: material.opacity == 1.0 && material.cutoff.is_none() && !maps.any(has_holes),
            edges,
            nearness: blend(edges, if view.is_perspective() { [1.0; 3] } else { depths }),
            material,
            model,
            view,
            shading: settings.shading,
            is_nearest: settings.texture_filter == Some(TextureFilter::Nearest),
            positions,
            normals: corners.map(|corner| scale(corner.normal.unwrap_or(normal), facing.signum())),
            side: facing.signum(),
            uvs: corners.map(|corner| corner.uv),
            colors: corners.map(|corner| corner.color.map_or([1.0; 3], |color| color.map(linear))),
            corner_light: [[[1.0; 3]; 3], [[0.0; 3]; 3]],
        };
        let lit = match settings.shading {
            Shading::Gouraud => from_fn(|k| face.light(positions[k], face.normals[k])),
            Shading::Flat => {
                [face.light(blend(positions, [1.0 / 3.0; 3]), scale(normal, facing.signum())); 3]
            }
            _ => return Some(face),
        };
        face.corner_light = [0, 1].map(|part| lit.map(|corner| corner[part]));
        Some(face)
    };
    triangles.enumerate().filter_map(face).collect()
}

impl Face<'_> {
    /// The diffuse light and the highlight.
    fn light(&self, position: Vector, normal: Vector) -> [Vector; 2] {
        if self.material.is_unlit {
            return [[1.0; 3], [0.0; 3]];
        }
        let (mut diffuse, mut highlight) = (self.model.ambient, [0.0; 3]);
        for light in &self.model.lights {
            let arriving = scale(light.color, dot(normal, light.toward).max(0.0));
            diffuse = add(diffuse, arriving);
            if let Some((color, exponent)) = self.material.highlight {
                let halfway = unit(add(light.toward, self.view.toward_eye(position)));
                let strength = dot(normal, halfway).max(0.0).powf(exponent);
                highlight = add(highlight, scale(multiply(color, arriving), strength));
            }
        }
        [diffuse, highlight]
    }

    fn barycentrics(&self, point: Point) -> Vector {
        let weights: Vector = from_fn(|k| at(self.edges[k], point));
        scale(weights, 1.0 / (weights[0] + weights[1] + weights[2]))
    }

    fn normal(&self, weights: Vector) -> Vector {
        let normal = unit(blend(self.normals, weights));
        let Some((map, strength)) = &self.material.normal_map else { return normal };
        let [x, y, z, _] = map.read(
            blend(self.uvs, weights),
            self.is_nearest,
            Some(|it| f64::from(it) / 127.5 - 1.0),
        );
        let [to_b, to_c] = [1, 2].map(|k| subtract(self.positions[k], self.positions[0]));
        let [[bu, bv], [cu, cv]] = [1, 2].map(|k| subtract(self.uvs[k], self.uvs[0]));
        let handedness = (bu * cv - cu * bv).signum();
        let along_u = scale(subtract(scale(to_b, cv), scale(to_c, bv)), handedness);
        let square_to =
            |normal: Vector, it: Vector| unit(subtract(it, scale(normal, dot(normal, it))));
        let tangent =
            square_to(normal, blend(self.normals.map(|it| square_to(it, along_u)), weights));
        // The back of a face has the opposite of the front's normal.
        let (tangent, bitangent) =
            (scale(tangent, self.side), scale(cross(normal, tangent), handedness));
        unit(add(scale(add(scale(tangent, x), scale(bitangent, y)), *strength), scale(normal, z)))
    }

    /// With premultiplied alpha.
    pub fn color(&self, point: Point) -> Rgba {
        let weights = self.barycentrics(point);
        let read = |map: &Map| map.read(blend(self.uvs, weights), self.is_nearest, None);
        let [r, g, b, a] = self.material.color_map.as_ref().map_or([1.0; 4], read);
        let alpha = self.material.opacity
            * self.material.opacity_map.as_ref().map_or(a, |map| read(map)[3]);
        // The tiny term lets an alpha that equals the cutoff pass.
        let alpha = self.material.cutoff.map_or(alpha, |cutoff| f64::from(alpha + 1e-12 >= cutoff));
        let albedo =
            multiply(multiply(self.material.diffuse, [r, g, b]), blend(self.colors, weights));
        let [diffuse, highlight] = if self.shading == Shading::Phong {
            self.light(blend(self.positions, weights), self.normal(weights))
        } else {
            from_fn(|part| blend(self.corner_light[part], weights))
        };
        let tint =
            |map: &Option<Map>| map.as_ref().map(read).map_or([1.0; 3], |[r, g, b, _]| [r, g, b]);
        let highlight = multiply(highlight, tint(&self.material.specular_map));
        let emission = self
            .material
            .emission
            .as_ref()
            .map_or([0.0; 3], |(color, map)| multiply(*color, tint(map)));
        let [r, g, b] = add(add(multiply(albedo, diffuse), highlight), emission);
        scale([r, g, b, 1.0], alpha)
    }

    /// A line through a polygon across which the colour has a step or a kink, if there is any.
    pub fn crease(&self, polygon: &Polygon) -> Option<Plane> {
        let maps = self.material.maps().map(|(_, map)| map);
        let grid =
            maps.flat_map(|map| (0..2).filter_map(|axis| self.grid_line(polygon, map, axis)));
        let lights = self.model.lights.iter().filter(|_| self.shading == Shading::Phong);
        let terminators = lights
            .map(|light| blend(self.edges, self.normals.map(|normal| dot(normal, light.toward))));
        grid.chain(terminators).find(|&line| polygon.is_cut_by(line))
    }

    /// Of the lines where one pair of texels gives way to the next, the nearest to the middle.
    fn grid_line(&self, polygon: &Polygon, map: &Map, axis: usize) -> Option<Plane> {
        let (side, shift) = (map.size[axis] as f64, if self.is_nearest { 0.0 } else { 0.5 });
        let places = self.uvs.map(|uv| uv[axis] * side - shift);
        let [low, high] = polygon.range(|corner| dot(places, self.barycentrics(corner)));
        let middle = ((low + high) / 2.0).round();
        let line = if map.clamp { middle.clamp(0.0, side) } else { middle };
        (map.size[axis] > 1 && low + 1e-7 < line && line < high - 1e-7)
            .then(|| blend(self.edges, places.map(|place| place - line)))
    }
}
