"""Reads the part of the scene format that plain OpenGL can draw."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

TECHNIQUE = {"shading": "fragment", "specular": "blinn", "viewer": "local",
             "spot": "smoothstep", "fog_distance": "fragment"}
MATERIAL = {"emissive": [0, 0, 0], "ambient": [0.2] * 3, "diffuse": [0.8] * 3,
            "specular": [0, 0, 0], "shininess": 32}
LIGHT = {"color": [1, 1, 1], "attenuation": [1, 0, 0]}
CAMERA = {"up": [0, 1, 0], "fov": 45, "near": 0.1, "far": 100}


@dataclass
class Object:
    positions: np.ndarray
    normals: np.ndarray
    triangles: np.ndarray
    model: np.ndarray
    material: dict

    @property
    def mirrored(self) -> bool:
        return np.linalg.det(self.model) < 0


@dataclass
class Scene:
    width: int
    height: int
    ambient: list
    background: list
    camera: dict
    lights: list[dict]
    objects: list[Object]
    fog: dict | None
    technique: dict

    @property
    def view(self) -> np.ndarray:
        eye = np.array(self.camera["position"], float)
        back = unit(eye - self.camera["target"])
        right = unit(np.cross(self.camera["up"], back))
        matrix = np.eye(4)
        matrix[:3, :3] = [right, np.cross(back, right), back]
        matrix[:3, 3] = -matrix[:3, :3] @ eye
        return matrix


def unit(v: ArrayLike) -> np.ndarray:
    vector = np.asarray(v, float)
    return vector / np.linalg.norm(vector, axis=-1, keepdims=True)


@cache
def read_obj(path: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Only what meshes.py writes: triangles whose position and normal share an index."""
    rows = [line.split() for line in path.read_text().splitlines()]
    return (np.array([r[1:] for r in rows if r[0] == "v"], float),
            np.array([r[1:] for r in rows if r[0] == "vn"], float),
            np.array([[int(c.split("/")[0]) - 1 for c in r[1:]] for r in rows if r[0] == "f"]))


def model_matrix(entry: dict) -> np.ndarray:
    linear = np.diag(np.broadcast_to(entry.get("scale", 1.0), 3)).astype(float)
    for axis, angle in enumerate(np.radians(entry.get("rotate", [0, 0, 0]))):
        i, j = (axis + 1) % 3, (axis + 2) % 3
        turn = np.eye(3)
        turn[i, i] = turn[j, j] = np.cos(angle)
        turn[j, i], turn[i, j] = np.sin(angle), -np.sin(angle)
        linear = turn @ linear
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = linear, entry.get("translate", [0, 0, 0])
    return matrix


def load(path: Path) -> Scene:
    data = tomllib.loads(path.read_text())
    objects = [Object(*read_obj(path.parent / entry["mesh"]), model_matrix(entry),
                      MATERIAL | data["materials"][entry["material"]])
               for entry in data["objects"]]
    return Scene(data["image"]["width"], data["image"]["height"],
                 data.get("ambient", [0.2] * 3), data.get("background", [0, 0, 0]),
                 CAMERA | data["camera"], [LIGHT | light for light in data.get("lights", [])],
                 objects, data.get("fog"), TECHNIQUE | data.get("technique", {}))
