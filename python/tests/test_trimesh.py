"""A file draws the same through trimesh, or a warning says what trimesh dropped."""

import base64
import json

import numpy as np
import pytest
import trimesh
from PIL import Image

import midline
from support import CORNERS, HALVES, UVS

VIEW = {"size": (16, 16), "eye": (0.5, 0.5, 3), "target": (0.5, 0.5, 0), "ortho": 1}
VIEW["background"] = "transparent"
SQUARE = "".join(f"v {x} {y} 0\nvt {x} {y}\n" for x, y in UVS) + "f 1/1 2/2 3/3 4/4\n"


@pytest.fixture
def folder(tmp_path):
    texels = np.random.default_rng(1).integers(0, 256, (4, 4, 4), np.uint8)
    Image.fromarray(texels).save(tmp_path / "paint.png")
    return tmp_path


def obj(folder, statements, body=SQUARE):
    (folder / "a.mtl").write_text(f"newmtl m\n{statements}\n")
    (folder / "a.obj").write_text(("mtllib a.mtl\nusemtl m\n" if statements else "") + body)
    return folder / "a.obj"


def gltf(folder, material=None, attributes=(), **more):
    """A square with one corner lifted, so that flat and smooth shading differ."""
    positions = np.add(CORNERS, [[0, 0, 0], [0, 0, 0.2], [0, 0, 0], [0, 0, 0]])
    tables = {"POSITION": positions, "TEXCOORD_0": UVS, **dict(attributes)}
    tables = {name: np.float32(it)[np.ravel(HALVES)] for name, it in tables.items()}
    encoded = [(it.nbytes, base64.b64encode(it.tobytes()).decode()) for it in tables.values()]
    accessors = [
        {"bufferView": index, "componentType": 5126, "count": 6, "type": f"VEC{it.shape[1]}"}
        for index, it in enumerate(tables.values())
    ]
    primitive = {"attributes": {name: index for index, name in enumerate(tables)}}
    document = {
        "asset": {"version": "2.0"},
        "buffers": [
            {"byteLength": size, "uri": f"data:application/octet-stream;base64,{text}"}
            for size, text in encoded
        ],
        "bufferViews": [{"buffer": k, "byteLength": size} for k, (size, _) in enumerate(encoded)],
        "accessors": accessors,
        "images": [{"uri": "paint.png"}],
        "textures": [{"source": 0}],
        "materials": [material or {}],
        "meshes": [{"primitives": [primitive | ({} if material is None else {"material": 0})]}],
        "nodes": [{"mesh": 0}],
        "scenes": [{"nodes": [0]}],
    }
    (folder / "a.gltf").write_text(json.dumps(document | more))
    return folder / "a.gltf"


def painted(**reference):
    return {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0, **reference}}}


def albedo(loaded):
    return midline.render(midline.Scene(loaded), **VIEW, shading="unlit").color[4, 8]


def assert_same_by_both_routes(path):
    scenes = [path, midline.Scene(trimesh.load(path))]
    np.testing.assert_allclose(*(midline.render(it, **VIEW).color for it in scenes), atol=1e-3)


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("", [0.8, 0.8, 0.8, 1]),
        ("Kd 0.4 0.4 0.4", [0.4, 0.4, 0.4, 1]),
        ("Kd 0.001 0.3 0.7\nKs 0.4 0.4 0.4\nNs 20", [0.001, 0.3, 0.7, 1]),
        ("Kd 0.5 0.5 0.5\nKs 1 1 1", [0.5, 0.5, 0.5, 1]),
        ("Kd 0.5 0.5 0.5\nKs 1 1 1\nNs 5\nillum 1", [0.5, 0.5, 0.5, 1]),
        ("Kd 0 0 0\nKe 1 0.5 0", [1, 0.5, 0, 1]),
        ("Kd 1 1 1\nTr 0.75", [0.25, 0.25, 0.25, 0.25]),
        ("Kd 1 1 1\nd 0.5\nTr 0.75", [0.5, 0.5, 0.5, 0.5]),
    ],
)
def test_an_mtl_material_keeps_its_values(folder, statements, expected):
    path = obj(folder, statements)
    np.testing.assert_allclose(albedo(trimesh.load(path)), expected, atol=1e-5)
    assert_same_by_both_routes(path)


def test_a_colour_that_a_program_sets_replaces_the_files(folder):
    mesh = trimesh.load(obj(folder, "Kd 0.4 0.4 0.4"))
    mesh.visual.material.diffuse = np.uint8([255, 51, 0, 255])
    np.testing.assert_allclose(albedo(mesh), [1, 0.2, 0, 1], atol=1e-5)


def test_a_real_texture_like_the_stand_in_is_drawn(folder):
    Image.new("RGBA", (2, 2), (100, 100, 100, 255)).save(folder / "grey.png")
    mesh = trimesh.load(obj(folder, "map_Kd grey.png"))
    for loaded in (mesh, mesh.copy()):
        np.testing.assert_allclose(albedo(loaded), [0.1274, 0.1274, 0.1274, 1], atol=1e-3)


def test_an_objs_vertex_colours_are_srgb_beside_a_material_too(folder):
    body = SQUARE.replace(" 0\nvt", " 0 1 0.6 0.2\nvt")
    for statements in ("", "Kd 1 1 1"):
        mesh = trimesh.load(obj(folder, statements, body))
        np.testing.assert_allclose(albedo(mesh), [1, 0.3185, 0.0331, 1], atol=1e-4)


@pytest.mark.parametrize("material", [None, {}])
def test_gltfs_vertex_colours_are_linear(folder, material):
    path = gltf(folder, material, {"COLOR_0": [[0.2, 0.4, 1, 0.6]] * 4})
    np.testing.assert_allclose(albedo(trimesh.load(path)), [0.2, 0.4, 1, 1], atol=1e-5)
    assert_same_by_both_routes(path)


TRANSFORM = {"KHR_texture_transform": {"offset": [0.1, 0.3], "rotation": 0.4, "scale": [2, 0.5]}}
STRENGTH = {"KHR_materials_emissive_strength": {"emissiveStrength": 3}}


@pytest.mark.parametrize(
    "material",
    [
        painted() | {"extensions": {"KHR_materials_unlit": {}}, "emissiveFactor": [1, 0, 0]},
        painted(extensions=TRANSFORM),
        painted() | {"alphaMode": "MASK", "alphaCutoff": 0.3},
        {"emissiveFactor": [0.1, 0.2, 0], "extensions": STRENGTH},
        {"normalTexture": {"index": 0, "scale": 0.25}},
    ],
)
def test_a_gltf_material_keeps_what_trimesh_does_not_read(folder, material):
    assert_same_by_both_routes(gltf(folder, material))


CLAMPED = {"textures": [{"source": 0, "sampler": 0}], "samplers": [{"wrapS": 33071}]}
LEVELS = "".join(f"v {x} {y} 0 255 128 0\n" for x, y in UVS) + "f 1 2 3\n"
CONCAVE = "v 2 0 0\nv 1 1 0\nv 2 2 0\nv 0 1 0\nf 1 4 3 2\n"


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda it: obj(it, "Kd 1 1 1\nmap_d paint.png"), "`map_d`"),
        (lambda it: obj(it, "Kd 1 1 1\nmap_Kd -s 2 2 paint.png"), "`map_kd`"),
        (lambda it: obj(it, "Kd 0.5"), "materials"),
        (lambda it: obj(it, "", SQUARE + "l 1 3\n"), "lines"),
        (lambda it: obj(it, "", "s 1\n" + SQUARE), "smoothing groups"),
        (lambda it: obj(it, "Kd 1 1 1\nmap_Kd ./gone.png"), "`map_kd`"),
        (lambda it: obj(it, "", SQUARE + "f -1 -2 -3\nv 5 5 5\n"), "negative indices"),
        (lambda it: obj(it, "", LEVELS), "run to 255"),
        (lambda it: obj(it, "", CONCAVE), "concave"),
        (lambda it: gltf(it, painted(), **CLAMPED), "clamp"),
        (lambda it: gltf(it, painted(texCoord=1), {"TEXCOORD_1": UVS}), "second set"),
        (lambda it: gltf(it, painted(), images=[{"uri": "gone.png"}]), "`baseColorTexture`"),
        (lambda it: gltf(it, {}, extensionsUsed=["KHR_materials_ior"]), "`KHR_materials_ior`"),
        (
            lambda it: gltf(it, painted(extensions=TRANSFORM) | {"emissiveTexture": {"index": 0}}),
            "transforms that differ",
        ),
    ],
)
def test_what_trimesh_drops_is_named(folder, write, words):
    with pytest.warns(midline.MidlineWarning, match=f"trimesh dropped .*{words}"):
        midline.Model(trimesh.load(write(folder)))


def test_a_gltf_file_that_has_gone_cannot_be_checked(folder):
    path = gltf(folder, None, {"COLOR_0": [[0.2, 0.4, 1]] * 4})
    loaded = trimesh.load(path)
    path.unlink()
    with pytest.warns(midline.MidlineWarning, match="unlit materials and texture transforms"):
        np.testing.assert_allclose(albedo(loaded), [0.2, 0.4, 1, 1], atol=1e-5)
