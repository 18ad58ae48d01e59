use std::sync::Arc;

use image::{DynamicImage, GrayImage, ImageBuffer, Luma, Rgb, RgbImage, Rgba, RgbaImage};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use super::{Folder, assert_warns};
use crate::scene::material::MapKind;
use crate::scene::texture::{Texel, Texture, quantise};

const FULL: u16 = u16::MAX;

/// sRGB 128 is 0.21586 in linear light.
const MID: u16 = 14146;

fn color_texture(folder: &Folder, name: &str) -> Arc<Texture> {
    let scene = folder.with_material(&format!("map_Kd {name}"));
    assert_warns(&scene, &[]);
    Arc::clone(&scene.materials[0].map(MapKind::Color).unwrap().texture)
}

fn texel(texture: &Texture, x: u32, y: u32) -> Texel {
    quantise(texture.texel(&texture.levels[0], x, y))
}

#[test]
fn every_lossless_format_and_depth_gives_the_same_linear_texels() {
    let folder = Folder::new();
    let grey = GrayImage::from_fn(3, 5, |x, y| Luma([if (x, y) == (2, 0) { 128 } else { 0 }]));
    let grey = DynamicImage::from(grey);
    let eight_bits = [grey.clone(), grey.to_rgb8().into(), grey.to_rgba8().into()];
    let sixteen_bits = [grey.to_luma16().into(), grey.to_rgb16().into(), grey.to_rgba16().into()];
    for (images, formats) in [(eight_bits, "png tga bmp tiff webp"), (sixteen_bits, "png tiff")] {
        for (image, format) in images.iter().flat_map(|it| formats.split(' ').map(move |f| (it, f)))
        {
            image.save(folder.path(&format!("model/a.{format}"))).unwrap();
            let texture = color_texture(&folder, &format!("a.{format}"));
            // The image's top row is the texture's last.
            let corners = [texel(&texture, 2, 4), texel(&texture, 2, 0)];
            assert_eq!(corners, [[MID, MID, MID, FULL], [0, 0, 0, FULL]], "{format}");
        }
    }
}

#[test]
fn a_jpeg_of_any_colour_space_is_read_by_its_content_though_misnamed() {
    use jpeg_encoder::{ColorType, Encoder};
    let folder = Folder::new();
    let greys: [(_, &[u8]); 3] = [
        (ColorType::Luma, &[128]),
        (ColorType::Rgb, &[128; 3]),
        (ColorType::Cmyk, &[0, 0, 0, 127]),
    ];
    for (colors, grey) in greys {
        let encoder = Encoder::new_file(folder.path("model/a.png"), 100).unwrap();
        encoder.encode(&grey.repeat(9 * 5), 9, 5, colors).unwrap();
        let texture = color_texture(&folder, "a.png");
        assert_eq!(texel(&texture, 8, 4), [MID, MID, MID, FULL], "{colors:?}");
    }
}

#[test]
fn a_paletted_tiff_is_looked_up() {
    let folder = Folder::new();
    let mut palette = [0u16; 3 * 256];
    (palette[7], palette[2 * 256 + 9]) = (FULL, 128 * 257);
    let mut file =
        TiffEncoder::new(std::fs::File::create(folder.path("model/a.tif")).unwrap()).unwrap();
    let mut image = file.new_image::<colortype::Gray8>(2, 1).unwrap();
    image.encoder().write_tag(Tag::PhotometricInterpretation, 3u16).unwrap();
    image.encoder().write_tag(Tag::ColorMap, &palette[..]).unwrap();
    image.write_data(&[7, 9]).unwrap();
    let texture = color_texture(&folder, "a.tif");
    assert_eq!([0, 1].map(|x| texel(&texture, x, 0)), [[FULL, 0, 0, FULL], [0, 0, MID, FULL]]);
}

#[test]
fn exr_is_linear_premultiplied_and_may_be_bright_or_grey() {
    use exr::prelude::{Image, SpecificChannels, WritableImage};
    let folder = Folder::new();
    let bright = ImageBuffer::from_pixel(1, 1, Rgba([2.0f32, 0.5, f32::NAN, 0.5]));
    bright.save(folder.path("model/a.exr")).unwrap();
    let texture = color_texture(&folder, "a.exr");
    let stored = texture.texel(&texture.levels[0], 0, 0) / f32::from(FULL);
    assert_eq!((texture.peak, stored.into()), (4.0, [4.0, 1.0, 0.0, 0.5]));

    let grey = SpecificChannels::build().with_channel("Y").with_pixel_fn(|_| (0.25f32,));
    Image::from_channels((2, 2), grey).write().to_file(folder.path("model/y.exr")).unwrap();
    assert_eq!(texel(&color_texture(&folder, "y.exr"), 1, 1), [16384, 16384, 16384, FULL]);
}

#[test]
fn a_cut_out_shares_its_texture_and_has_no_dark_fringe_at_any_level() {
    let folder = Folder::new();
    let is_leaf = |x, y| (20..23).contains(&x) && (4..9).contains(&y);
    let leaf = |x, y| Rgba(if is_leaf(x, y) { [0, 128, 0, 255] } else { [0; 4] });
    RgbaImage::from_fn(37, 21, leaf).save(folder.path("model/leaf.png")).unwrap();
    for statements in ["map_Kd leaf.png", "map_Kd leaf.png\nmap_d leaf.png"] {
        let material = folder.with_material(statements).materials.remove(0);
        let texture = material.map(MapKind::Color).unwrap().texture.clone();
        assert!(Arc::ptr_eq(&texture, &material.map(MapKind::Opacity).unwrap().texture));
        assert_eq!([19, 20].map(|x| texel(&texture, x, 14)[3]), [0, FULL]);
        let wide = texture.wide_words().unwrap();
        assert!(wide.iter().step_by(2).all(|&red_and_green| red_and_green == u32::from(MID) << 16));
    }
}

#[test]
fn a_mask_is_its_stored_grey_and_overrides_the_colour_maps_alpha() {
    let folder = Folder::new();
    RgbImage::from_pixel(1, 1, Rgb([51, 102, 153])).save(folder.path("model/mask.png")).unwrap();
    RgbaImage::from_pixel(1, 1, Rgba([128, 0, 0, 0])).save(folder.path("model/a.png")).unwrap();
    for (option, stored) in [("", 102), ("-imfchan b", 153)] {
        let statements = format!("map_Kd a.png\nmap_d {option} mask.png");
        let material = folder.with_material(&statements).materials.remove(0);
        assert_eq!(texel(&material.map(MapKind::Opacity).unwrap().texture, 0, 0)[3], stored * 257);
        assert_eq!(texel(&material.map(MapKind::Color).unwrap().texture, 0, 0), [MID, 0, 0, FULL]);
    }
}

#[test]
fn an_alpha_that_says_nothing_leaves_the_material_opaque() {
    let folder = Folder::new();
    RgbaImage::from_pixel(2, 2, Rgba([255; 4])).save(folder.path("model/solid.png")).unwrap();
    RgbaImage::from_pixel(2, 2, Rgba([9, 9, 9, 0])).save(folder.path("model/padded.tga")).unwrap();
    for statement in ["map_Kd solid.png", "map_d solid.png", "map_Kd padded.tga"] {
        let scene = folder.with_material(statement);
        assert_warns(&scene, &[]);
        assert!(scene.materials[0].is_opaque(), "{statement}");
    }
}

#[test]
fn a_broken_image_is_drawn_without() {
    let folder = Folder::new();
    for format in ["png", "tiff", "exr", "tga", "bmp", "webp"] {
        let path = folder.path(&format!("model/a.{format}"));
        let image = DynamicImage::from(RgbImage::from_fn(9, 9, |x, y| Rgb([(x * y) as u8, 0, 0])));
        if format == "exr" { image.to_rgb32f().save(&path) } else { image.save(&path) }.unwrap();
        let whole = std::fs::read(&path).unwrap();
        std::fs::write(&path, &whole[..whole.len() / 2]).unwrap();
        let scene = folder.with_material(&format!("map_Kd a.{format}"));
        assert_warns(&scene, &["cannot read the texture"]);
        assert!(scene.materials[0].map(MapKind::Color).is_none());
    }
}
