"""What is drawn: a file, or meshes made of arrays."""

import os
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import counts, floats, numbers, rgba, size_of, white
from ._warning import warn

Path = str | os.PathLike[str]


@dataclass(eq=False)
class Mesh:
    """One object of a `Scene`. Its albedo is `color` × `texture` × `vertex_colors`."""

    positions: ArrayLike
    """N×3, in world space."""
    triangles: ArrayLike
    """M×3 indices, from zero. Front faces wind counter-clockwise."""
    _: KW_ONLY
    normals: ArrayLike | None = None
    """N×3. Without them, faces that meet at less than 40° are smooth with each other."""
    uvs: ArrayLike | None = None
    """N×2, with v pointing up."""
    vertex_colors: ArrayLike | None = None
    """N×3, in sRGB: floats from 0 to 1, or integers. A fourth column must be opaque."""
    color: ArrayLike | None = None
    """Linear, from 0 to 1. By default 0.8 grey, or white beside a texture or vertex colours."""
    opacity: float = 1.0
    texture: ArrayLike | None = None
    """H×W, H×W×3 or H×W×4, top row first, with straight alpha. Integers are sRGB, floats linear."""
    name: str | None = None


class Scene:
    """Models ready to draw, as often as you like. A scene never changes, and can be pickled."""

    __slots__ = ("_native",)
    _native: _native.Scene

    def __init__(self, meshes: Mesh | Iterable[Mesh]) -> None:
        """Copies the meshes' arrays. The lights, camera and settings are the defaults."""
        if isinstance(meshes, str | os.PathLike):
            raise TypeError("`Scene` takes meshes; use `Scene.open` for a file")
        listed = [meshes] if isinstance(meshes, Mesh) else list(meshes)
        textures: dict[int, _native.Texture] = {}
        plain = []
        for index, mesh in enumerate(listed):
            if not isinstance(mesh, Mesh):
                raise TypeError(f"`Scene` takes `Mesh` objects, not {type(mesh).__name__}")
            try:
                # Meshes that are given the same image share one texture.
                if mesh.texture is not None and id(mesh.texture) not in textures:
                    textures[id(mesh.texture)] = _texture(mesh.texture)
                plain.append(_plain(mesh) | {"texture": textures.get(id(mesh.texture))})
            except (TypeError, ValueError) as fault:
                fault.add_note(f"in mesh {index}")
                raise
        self._native = _native.Scene.from_meshes(plain)

    @classmethod
    def open(
        cls, path: Path, *, ignore_texture_alpha: bool = False, ignore_vertex_colors: bool = False
    ) -> Self:
        """Reads a TOML scene file, or a model: OBJ, glTF, GLB, PLY or STL, also in a zip or gz."""
        return cls._open(path, None, (bool(ignore_texture_alpha), bool(ignore_vertex_colors)))

    @classmethod
    def _open(
        cls, path: Path, threads: int | None, ignored: tuple[bool, bool] = (False, False)
    ) -> Self:
        scene = cls.__new__(cls)
        scene._native = _native.Scene.open(os.fspath(path), threads, ignored)
        warn(scene._native.warnings())
        return scene

    @property
    def triangle_count(self) -> int:
        """How many triangles the faces were split into."""
        return self._native.triangle_count()

    @property
    def object_names(self) -> list[str]:
        """In the order of object ids, and of mattes."""
        return self._native.object_names()

    def __getstate__(self) -> bytes:
        return self._native.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._native = _native.Scene.from_bytes(state)

    def __repr__(self) -> str:
        return f"<midline.Scene: objects={len(self.object_names)}, triangles={self.triangle_count}>"


def as_scene(scene: Scene | Path, threads: int | None) -> Scene:
    if isinstance(scene, Scene):
        return scene
    if isinstance(scene, str | os.PathLike):
        return Scene._open(scene, threads)
    raise TypeError(f"the scene must be a `Scene` or a path, not {type(scene).__name__}")


def _plain(mesh: Mesh) -> dict[str, object]:
    def table(name: str, value: object, columns: int) -> bytes | None:
        return None if value is None else floats(name, value, (None, columns)).tobytes()

    if not isinstance(mesh.name, str | None):
        raise TypeError(f"`name` must be a string, not {type(mesh.name).__name__}")
    return {
        "name": mesh.name,
        "positions": floats("positions", mesh.positions, (None, 3)).tobytes(),
        "triangles": counts("triangles", mesh.triangles, (None, 3)).tobytes(),
        "normals": table("normals", mesh.normals, 3),
        "uvs": table("uvs", mesh.uvs, 2),
        "vertex_colors": None if mesh.vertex_colors is None else _colors(mesh.vertex_colors),
        "color": None if mesh.color is None else floats("color", mesh.color, (3,)).tolist(),
        "opacity": float(floats("opacity", mesh.opacity, ())),
    }


def _colors(value: object) -> bytes:
    given = numbers("vertex_colors", value, (None, 3), (None, 4))
    colors = given.astype(np.float32) / np.float32(white("vertex_colors", given))
    if (colors[:, 3:] != 1).any():
        raise ValueError("`vertex_colors` must be opaque; a mesh has one `opacity`")
    return colors[:, :3].tobytes()


def _texture(value: object) -> _native.Texture:
    texels = rgba("texture", value)
    make = _native.Texture.linear if texels.dtype == np.float32 else _native.Texture.srgb
    return make(size_of(texels), texels.tobytes())
