"""Writes the OBJ meshes that the parity cases and the benchmark scenes use."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

Vectors = tuple[np.ndarray, np.ndarray, np.ndarray]
Surface = tuple[Vectors, Vectors]


def write_grid(path: Path, surface: Callable[[np.ndarray, np.ndarray], Surface], columns: int, rows: int) -> None:
    """Tessellates `surface(u, v) -> (position, normal)` over the unit square, counter-clockwise."""
    u, v = np.meshgrid(np.linspace(0, 1, columns + 1), np.linspace(0, 1, rows + 1))
    positions, normals = (np.stack(part, -1).reshape(-1, 3) for part in surface(u, v))
    corner = (np.arange(rows)[:, None] * (columns + 1) + np.arange(columns)).ravel() + 1
    above = corner + columns + 1
    faces = np.stack([corner, corner + 1, above + 1, corner, above + 1, above], -1).reshape(-1, 3)
    with path.open("w") as out:
        np.savetxt(out, positions, "v %.6f %.6f %.6f")
        np.savetxt(out, normals, "vn %.6f %.6f %.6f")
        np.savetxt(out, faces.repeat(2, axis=1), "f %d//%d %d//%d %d//%d")


def sphere(u: np.ndarray, v: np.ndarray) -> Surface:
    longitude, latitude = 2 * np.pi * u, np.pi * (v - 0.5)
    point = (np.cos(latitude) * np.sin(longitude), np.sin(latitude),
             np.cos(latitude) * np.cos(longitude))
    return point, point


def torus(u: np.ndarray, v: np.ndarray) -> Surface:
    a, b = 2 * np.pi * u, 2 * np.pi * v
    normal = (np.cos(b) * np.sin(a), np.sin(b), np.cos(b) * np.cos(a))
    return (np.sin(a) + 0.35 * normal[0], 0.35 * normal[1], np.cos(a) + 0.35 * normal[2]), normal


def floor(u: np.ndarray, v: np.ndarray) -> Surface:
    return (2 * u - 1, 0 * u, 1 - 2 * v), (0 * u, 0 * u + 1, 0 * u)
