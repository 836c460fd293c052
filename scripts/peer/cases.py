"""Seeded random scenes: moved, turned, stretched and mirrored meshes on a floor that the near plane cuts."""

import json
from pathlib import Path
from typing import Any

import numpy as np

import meshes


def toml(scene: dict) -> str:
    def pairs(table: dict) -> str:
        return "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())

    text = pairs({key: scene[key] for key in ("ambient", "background")})
    for key in "image", "camera", "technique", "fog":
        text += f"\n[{key}]\n{pairs(scene[key])}" if key in scene else ""
    for name, material in scene["materials"].items():
        text += f"\n[materials.{name}]\n{pairs(material)}"
    for key in "lights", "objects":
        text += "".join(f"\n[[{key}]]\n{pairs(entry)}" for entry in scene[key])
    return text


def write_meshes(folder: Path) -> None:
    meshes.write_grid(folder / "sphere.obj", meshes.sphere, 16, 8)
    meshes.write_grid(folder / "torus.obj", meshes.torus, 20, 10)
    meshes.write_grid(folder / "floor.obj", meshes.floor, 12, 12)


def random_scene(seed: int, technique: dict, fog_mode: str | None) -> dict:
    rng = np.random.default_rng(seed)

    def pick(low: Any, high: Any, count: int | None = None) -> Any:
        return np.round(rng.uniform(low, high, count), 3).tolist()

    def material() -> dict:
        return {"emissive": pick(0, 0.05, 3), "ambient": pick(0.1, 0.5, 3), "diffuse": pick(0.1, 0.8, 3),
                "specular": pick(0.2, 0.7, 3), "shininess": pick(2, 100)}

    def falloff() -> list[float]:
        return pick([0.5, 0, 0], [1, 0.1, 0.03])

    outer = pick(20, 40)
    scene = {
        "ambient": pick(0.05, 0.3, 3), "background": pick(0, 0.2, 3),
        "image": {"width": 161, "height": 119},
        "camera": {"position": pick([-2, 1, 4], [2, 3, 6]), "target": pick(-0.3, 0.3, 3),
                   "fov": pick(40, 75), "near": 0.5, "far": 50.0},
        "technique": technique,
        "materials": {name: material() for name in "abcd"},
        "lights": [
            {"kind": "point", "color": pick(0.3, 0.9, 3), "position": pick([-4, 2, -3], [4, 4, 4]),
             "attenuation": falloff()},
            {"kind": "spot", "color": pick(0.5, 1, 3), "position": pick([-1, 4, -1], [1, 5, 1]),
             "direction": pick([-0.3, -2, -0.3], [0.3, -1, 0.3]), "attenuation": falloff(),
             "inner_angle": round(outer * pick(0.3, 0.8), 3), "outer_angle": outer},
            {"kind": "directional", "color": pick(0.1, 0.4, 3), "direction": pick([-1, -1, -1], [1, -0.2, 1])},
        ],
        "objects": [
            {"mesh": "floor.obj", "material": "a", "translate": [0, -1.1, 0], "scale": 9.0},
            {"mesh": "sphere.obj", "material": "b", "translate": pick([-2.2, 0, -1], [-1.6, 0.4, 1]),
             "rotate": pick(-90, 90, 3), "scale": pick(0.4, 1.3, 3)},
            {"mesh": "torus.obj", "material": "c", "rotate": pick(-90, 90, 3), "scale": pick(0.6, 0.9)},
            {"mesh": "torus.obj", "material": "d", "translate": pick([1.6, 0, -1], [2.2, 0.4, 1]),
             "rotate": pick(-90, 90, 3), "scale": pick([-0.9, 0.5, 0.5], [-0.5, 1.5, 0.9])},
        ],
    }
    if fog_mode:
        reach = {"start": pick(2, 4), "end": pick(9, 14)} if fog_mode == "linear" else {"density": pick(0.05, 0.15)}
        scene["fog"] = {"mode": fog_mode, "color": pick(0.3, 0.7, 3)} | reach
    return scene


def fixed_function_scene(seed: int) -> dict:
    """A scene that OpenGL 2.1's own lighting and fog can draw exactly."""
    technique = {"shading": "vertex", "space": "eye", "specular": "blinn", "spot": "hard",
                 "viewer": ("local", "local", "infinite")[seed % 3],
                 "fog_distance": ("planar", "vertex")[seed // 4 % 2]}
    return random_scene(seed, technique, (None, "exponential", "linear", "exponential-squared")[seed % 4])
