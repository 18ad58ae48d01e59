"""Has trimesh, MeshLab and Blender write the files beside this script.

Each is a square from -1 to 1 that faces +z, whose colour is sRGB 255, 128, 64 in one way or another.
Run it in this folder with `pip install trimesh scipy pillow pymeshlab bpy`.
"""

import sys
from pathlib import Path

CORNERS = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]]
FACES = [[0, 1, 2], [0, 2, 3]]
ORANGE = (255, 128, 64, 255)
LINEAR_ORANGE = (1.0, 0.21586, 0.05127, 1.0)


def with_trimesh() -> None:
    import trimesh
    from PIL import Image

    def square() -> trimesh.Trimesh:
        return trimesh.Trimesh(CORNERS, FACES, process=False)

    textured, painted = square(), square()
    image = Image.new("RGB", (1, 1), ORANGE[:3])
    textured.visual = trimesh.visual.TextureVisuals(
        uv=[[0, 0], [1, 0], [1, 1], [0, 1]], image=image
    )
    painted.visual.face_colors = ORANGE
    textured.export("trimesh-texture.obj", mtl_name="trimesh-texture.mtl")
    textured.export("trimesh-texture.glb")
    painted.export("trimesh-faces.ply")


def with_meshlab() -> None:
    import numpy as np
    import pymeshlab

    vertices = {"v_color_matrix": np.tile(np.divide(ORANGE, 255), (4, 1))}
    faces = {"f_color_matrix": np.tile(np.divide(ORANGE, 255), (2, 1))}
    for name, colors in [("faces", faces), ("both", faces | vertices)]:
        meshes = pymeshlab.MeshSet()
        meshes.add_mesh(pymeshlab.Mesh(np.array(CORNERS), np.array(FACES), **colors))
        for extension in ["obj", "ply"]:
            meshes.save_current_mesh(f"meshlab-{name}.{extension}")
    meshes.save_current_mesh("meshlab-faces.stl")
    meshes.load_new_mesh("trimesh-texture.obj")
    for extension in ["obj", "ply"]:
        meshes.save_current_mesh(f"meshlab-texture.{extension}")


def with_blender() -> None:
    import bpy

    bpy.ops.wm.read_factory_settings(use_empty=True)
    # Blender's z is up, and its exporters turn that to y.
    mesh = bpy.data.meshes.new("square")
    mesh.from_pydata([[x, 0.0, y] for x, y, _ in CORNERS], [], FACES)
    bpy.context.collection.objects.link(bpy.data.objects.new("square", mesh))
    material = bpy.data.materials.new("orange")
    material.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = LINEAR_ORANGE
    mesh.materials.append(material)
    stem = str(Path("blender").resolve())
    bpy.ops.wm.obj_export(filepath=f"{stem}-material.obj")
    bpy.ops.export_scene.gltf(filepath=f"{stem}-material.glb")
    bpy.ops.export_scene.gltf(
        filepath=f"{stem}-draco.glb", export_draco_mesh_compression_enable=True
    )

    mesh.materials.clear()
    mesh.color_attributes.active_color = mesh.color_attributes.new("paint", "FLOAT_COLOR", "POINT")
    for vertex in mesh.color_attributes.active_color.data:
        vertex.color = LINEAR_ORANGE
    bpy.ops.wm.obj_export(
        filepath=f"{stem}-vertices.obj", export_colors=True, export_materials=False
    )
    bpy.ops.wm.ply_export(filepath=f"{stem}-vertices.ply", forward_axis="NEGATIVE_Z", up_axis="Y")
    bpy.ops.export_scene.gltf(filepath=f"{stem}-vertices.glb", export_vertex_color="ACTIVE")


if __name__ == "__main__":
    programs = {"trimesh": with_trimesh, "meshlab": with_meshlab, "blender": with_blender}
    for program in sys.argv[1:] or programs:
        programs[program]()
