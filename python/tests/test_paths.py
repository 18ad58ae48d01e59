"""What a model may read."""

from pathlib import Path

import pytest

import midline
from midline import Model, Scene


def test_a_model_reads_outside_its_folder_only_where_allowed(tmp_path: Path) -> None:
    model, private = tmp_path / "upload/a.obj", tmp_path / "private"
    model.parent.mkdir()
    private.mkdir()
    (private / "red.mtl").write_text("newmtl red\nKd 1 0 0")
    model.write_text(
        "mtllib ../private/red.mtl\nusemtl red\nv -1 -1 0\nv 3 -1 0\nv -1 3 0\nf 1 2 3"
    )

    def color(scene: Scene | Path, allow_paths: list[Path] | str | None = None) -> list[float]:
        view = midline.render(
            scene,
            size=(1, 1),
            ortho=1,
            eye=(0, 0, 3),
            target=(0, 0, 0),
            shading="unlit",
            allow_paths=allow_paths,
        )
        return [float(value) for value in view.color[0, 0, :3]]

    # One string is one folder, and its first letter does not allow the root.
    for allowed in (None, str(model.parent)):
        with pytest.warns(Warning, match="--allow-path"):
            assert color(model, allowed) == pytest.approx([0.8] * 3)
    assert color(model, [private]) == [1, 0, 0]
    assert color(Scene.open(model, allow_paths=private)) == [1, 0, 0]
    assert color(Scene(Model.open(model, allow_paths=[str(private)]))) == [1, 0, 0]
    with pytest.raises(ValueError, match="loaded already"):
        color(Scene.open(model, allow_paths=private), [private])
