"""The scenes that both path tracers draw, each described once and written in both formats."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import mitsuba as mi
import numpy as np

import images
import meshes
import scene

WIDTH, HEIGHT, DEPTH, FOV = 128, 96, 6, 40
ROUGHNESS = 0.7
MATERIALS: dict[str, dict] = {
    "white": {"diffuse": [0.73, 0.73, 0.73]},
    "red": {"diffuse": [0.65, 0.06, 0.05]},
    "green": {"diffuse": [0.12, 0.5, 0.14]},
    "lamp": {"diffuse": [0, 0, 0], "emissive": [18, 15, 12]},
    # White, so that Fresnel is 1 in both renderers, and only their Smith terms differ.
    "metal": {"diffuse": [1, 1, 1], "metallic": 1, "roughness": ROUGHNESS},
}


@dataclass
class Case:
    name: str
    eye: list[float]
    target: list[float]
    objects: list[dict]
    sky: Callable[[np.ndarray], np.ndarray] | None = None


def place(mesh: str, material: str, **transform: float | list[float]) -> dict:
    return {"mesh": f"{mesh}.obj", "material": material, **transform}


def daylight(direction: np.ndarray) -> np.ndarray:
    sun = np.exp(400 * (direction @ scene.unit([-0.6, 0.6, 0.5]) - 1))
    return (0.6 + 0.4 * direction[..., 1:2]) * [0.2, 0.27, 0.4] + sun[..., None] * [120, 100, 70]


MATTE = Case("matte", [0, 1, 3.7], [0, 1, 0], [
    place("quad", "white"),
    place("quad", "white", rotate=[180, 0, 0], translate=[0, 2, 0]),
    place("quad", "white", rotate=[90, 0, 0], translate=[0, 1, -1]),
    place("quad", "red", rotate=[0, 0, -90], translate=[-1, 1, 0]),
    place("quad", "green", rotate=[0, 0, 90], translate=[1, 1, 0]),
    place("quad", "lamp", scale=0.24, rotate=[180, 0, 0], translate=[0, 1.99, 0]),
    place("sphere", "white", scale=0.4, translate=[0.45, 0.4, 0.3]),
    place("torus", "white", scale=0.4, rotate=[70, 25, 0], translate=[-0.4, 0.55, -0.3]),
])
METAL = Case("metal", [0, 2.6, 4.4], [0, 0.6, 0], [
    place("quad", "white", scale=4),
    place("sphere", "metal", scale=0.85, translate=[-1, 0.85, 0]),
    place("torus", "metal", scale=0.7, rotate=[50, -25, 0], translate=[1, 0.85, 0]),
], daylight)
FURNACE = Case("furnace", [0, 0, 3.2], [0, 0, 0], [place("sphere", "metal")], np.ones_like)


def write_meshes(folder: Path) -> None:
    meshes.write_grid(folder / "quad.obj", meshes.floor, 1, 1)
    meshes.write_grid(folder / "sphere.obj", meshes.sphere, 96, 48)
    meshes.write_grid(folder / "torus.obj", meshes.torus, 96, 48)


def directions(around: np.ndarray, down: np.ndarray) -> np.ndarray:
    """A panorama's directions, at these turns from -Z toward +X and these half-turns from +Y."""
    east, polar = np.meshgrid(2 * np.pi * around, np.pi * down)
    return np.stack([np.sin(polar) * np.sin(east), np.cos(polar), -np.sin(polar) * np.cos(east)], -1)


def centres(count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) / count


def inline(table: dict) -> str:
    return "{ " + ", ".join(f"{key} = {json.dumps(value)}" for key, value in table.items()) + " }"


def for_lightlab(case: Case, folder: Path) -> Path:
    lines = [
        "version = 1",
        "ambient = [0, 0, 0]",
        f"image = {inline({'width': WIDTH, 'height': HEIGHT})}",
        f"camera = {inline({'position': case.eye, 'target': case.target, 'fov': FOV})}",
        "technique.specular = 'ggx'",
        f"pathtrace.depth = {DEPTH}",
        f"objects = [{', '.join(map(inline, case.objects))}]",
        *(f"materials.{name} = {inline(MATERIALS[name])}" for name in {it["material"] for it in case.objects}),
    ]
    if case.sky:
        images.write(folder / f"{case.name}-sky.exr", case.sky(directions(centres(512) - 0.5, centres(256))))
        lines.append(f"environment.map = '{case.name}-sky.exr'")
    path = folder / f"{case.name}.toml"
    path.write_text("\n".join(lines))
    return path


def shape(entry: dict, folder: Path) -> dict:
    material = MATERIALS[entry["material"]]
    matte = {"type": "diffuse", "reflectance": {"type": "rgb", "value": material["diffuse"]}}
    metal = {"type": "roughconductor", "material": "none", "distribution": "ggx", "alpha": ROUGHNESS**2}
    described = {
        "type": "obj",
        "filename": str(folder / entry["mesh"]),
        "to_world": mi.ScalarTransform4f(scene.model_matrix(entry).tolist()),
        "bsdf": metal if "metallic" in material else matte,
    }
    if "emissive" in material:
        described["emitter"] = {"type": "area", "radiance": {"type": "rgb", "value": material["emissive"]}}
    return described


def for_mitsuba(case: Case, folder: Path, sampler: str) -> dict:
    described: dict = {
        "type": "scene",
        # Mitsuba counts the camera's ray. lightlab's camera sees the background, and not the sky.
        "integrator": {"type": "path", "max_depth": DEPTH + 1, "hide_emitters": case.sky is not None},
        "sensor": {
            "type": "perspective",
            "fov": FOV,
            "fov_axis": "y",
            "to_world": mi.ScalarTransform4f().look_at(case.eye, case.target, [0, 1, 0]),
            "film": {"type": "hdrfilm", "width": WIDTH, "height": HEIGHT, "rfilter": {"type": "box"}},
            "sampler": {"type": sampler},
        },
    }
    if case.sky:
        # Its panoramas start at -Z, and have their first and last rows on the poles.
        texels = case.sky(directions(centres(512), np.linspace(0, 1, 256))).astype(np.float32)
        described["sky"] = {"type": "envmap", "bitmap": mi.Bitmap(texels), "mis_compensation": True}
    return described | {f"shape-{index}": shape(entry, folder) for index, entry in enumerate(case.objects)}
