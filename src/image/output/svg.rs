//! Visible polygons as a vector drawing.
//!
//! A viewer antialiases each path alone, so the background would show through every shared edge.
//! An unsmoothed copy of the opaque faces lies under them to stop that. Unlike a stroke, it needs
//! no width, so it is right at any zoom.

use std::io::{self, Write};
use std::path::Path;

use super::atomic;
use crate::base::error::Result;
use crate::image::{Frame, VisiblePolygon, VisiblePolygons};

impl VisiblePolygons {
    /// Writes an SVG drawing with one flat-coloured path for each face, grouped by object.
    ///
    /// A file already at `path` is replaced only once the new one is whole.
    pub fn save_svg(&self, path: impl AsRef<Path>) -> Result<()> {
        self.write_svg(path.as_ref()).map(drop)
    }

    pub(crate) fn write_svg(&self, path: &Path) -> Result<std::fs::File> {
        atomic::write(path, |file| encode(self, file))
    }
}

fn encode(drawing: &VisiblePolygons, out: &mut impl Write) -> io::Result<()> {
    let ([width, height], polygons) = (drawing.size, drawing.polygons());
    // Through a frame, to get the very colours that a PNG would have.
    let pixels = polygons.iter().map(VisiblePolygon::color).chain([drawing.background.rgba()]);
    let fills = Frame::plain([1, 1], pixels.collect()).to_srgb();
    let background = fills[polygons.len()];
    let faces: Vec<_> = polygons.iter().zip(fills).collect();
    let (opaque, translucent) =
        faces.split_at(polygons.partition_point(|polygon| polygon.is_opaque));

    let size = format!(r#"width="{width}" height="{height}""#);
    let spaces = r#"xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#;
    writeln!(out, r#"<svg {spaces} {size} viewBox="0 0 {width} {height}">"#)?;
    if background >> 24 != 0 {
        writeln!(out, r#"<rect id="background" {size} {}/>"#, fill(background))?;
    }
    writeln!(out, r##"<use id="seams" xlink:href="#opaque" shape-rendering="crispEdges"/>"##)?;
    write_layer(out, "opaque", opaque)?;
    write_layer(out, "translucent", translucent)?;
    writeln!(out, "</svg>")
}

fn write_layer(out: &mut impl Write, id: &str, faces: &[(&VisiblePolygon, u32)]) -> io::Result<()> {
    writeln!(out, r#"<g id="{id}">"#)?;
    for object in faces.chunk_by(|a, b| a.0.object == b.0.object) {
        writeln!(out, "<g><title>{}</title>", escaped(object[0].0.object_name()))?;
        for &(polygon, color) in object {
            write!(out, r#"<path data-face="{}" {} d=""#, polygon.face, fill(color))?;
            for outline in polygon.outlines() {
                for (index, corner) in outline.iter().enumerate() {
                    // Adding zero turns −0 into 0.
                    let [x, y] = corner.map(|at| (at * 1e3).round() / 1e3 + 0.0);
                    write!(out, "{}{x},{y}", if index == 0 { 'M' } else { ' ' })?;
                }
                write!(out, "Z")?;
            }
            writeln!(out, r#""/>"#)?;
        }
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</g>")
}

/// The attributes for an `0xAARRGGBB` word.
fn fill(color: u32) -> String {
    let paint = format!(r##"fill="#{:06x}""##, color & 0xff_ffff);
    match color >> 24 {
        255 => paint,
        alpha => format!(r#"{paint} fill-opacity="{:.3}""#, f64::from(alpha) / 255.0),
    }
}

/// Text for an element's content. XML has no way to write most control characters.
pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}
