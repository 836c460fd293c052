#!/usr/bin/env python3
"""Compares lightlab's path tracer with Mitsuba 3's, for pictures and for time to equal noise.

Needs `pip install mitsuba`. See docs/performance.md.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mitsuba as mi
import numpy as np

import images
import traced_scenes as scenes
from traced_scenes import Case

CONVERGED, TIMED = 1024, 64
"""Paths a pixel."""
SAMPLERS = "independent", "multijitter", "ldsampler"
ALLOWED = 0.01
"""Of the mean absolute difference over the mean."""
BLOCK = 4
"""Pictures are compared in blocks of this many pixels a side, so that what is left of the noise does not count."""
EDGE = 0.1
"""Neighbouring pixels that differ by this much lie on an edge."""

Timed = tuple[np.ndarray, float]
"""A picture, and the seconds of CPU time that it took on all cores together."""


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def ours(binary: str, path: Path, side: int, paths: int, seed: int, *more: str) -> Timed:
    """The time is the whole command's."""
    out, start = path.with_suffix(".exr"), children_seconds()
    keys = f"image.samples={side}", f"pathtrace.samples={paths}", f"pathtrace.seed={seed}", *more
    command = [binary, "render", str(path), "--backend", "pathtrace", "-o", str(out), *(f"--set={it}" for it in keys)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return images.read(out), children_seconds() - start


def theirs(case: Case, folder: Path, sampler: str, paths: int, seed: int) -> Timed:
    """The time leaves loading out."""
    loaded = mi.load_dict(scenes.for_mitsuba(case, folder, sampler))
    start = time.process_time()
    image = mi.render(loaded, spp=paths, seed=seed)
    return np.array(image, float)[..., :3], time.process_time() - start


def converged(binary: str, case: Case, folder: Path) -> tuple[np.ndarray, np.ndarray]:
    own, _ = ours(binary, scenes.for_lightlab(case, folder), 16, CONVERGED, 0)
    other, _ = theirs(case, folder, "multijitter", CONVERGED, 0)
    images.write(folder / f"{case.name}-both.exr", np.hstack([own, other]))
    return own, other


def difference(name: str, own: np.ndarray, other: np.ndarray) -> float:
    """Prints how the pictures differ, and returns the mean absolute difference over the mean."""
    blocks = (own - other).reshape(scenes.HEIGHT // BLOCK, BLOCK, -1, BLOCK, 3).mean((1, 3))
    apart, bias = float(np.abs(blocks).mean() / other.mean()), own.mean() / other.mean() - 1
    print(f"{name}: lightlab's mean is {bias:+.2%} from Mitsuba's; blocks differ by {apart:.2%}")
    return apart


def away_from_edges(image: np.ndarray) -> np.ndarray:
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(image.clip(0, 1).mean(-1), 1, "edge"), (3, 3))
    return np.ptp(windows, axis=(2, 3)) < EDGE


def error(image: np.ndarray, reference: np.ndarray, pixels: np.ndarray) -> float:
    """The RMS error as a display shows it."""
    return float(np.sqrt(np.mean((image.clip(0, 1) - reference.clip(0, 1))[pixels] ** 2)))


def speedup(binary: str, case: Case, folder: Path, own: np.ndarray, other: np.ndarray) -> float:
    """Mitsuba's time, with its best sampler, over lightlab's for the same error from its own converged picture.

    On an edge, lightlab's regular grid has aliasing where Mitsuba has noise. So the result is that away from edges.
    """
    path = scenes.for_lightlab(case, folder)
    # A pixel has so many samples that few paths share a camera ray.
    ladder = [ours(binary, path, side, paths, 1) for side, paths in [(8, 256), (8, 128), (4, 64), (4, 32), (2, 8)]]
    _, loading = ours(binary, path, 1, 1, 1, "pathtrace.depth=0")
    seconds, smooth = np.log([spent - loading for _, spent in ladder]), away_from_edges(other)

    def needed(image: np.ndarray, pixels: np.ndarray) -> float:
        errors = np.log([error(step, own, pixels) for step, _ in ladder])
        return float(np.exp(np.interp(np.log(error(image, other, pixels)), errors, seconds, left=np.inf)))

    ratios = []
    for sampler in SAMPLERS:
        image, spent = theirs(case, folder, sampler, TIMED, 1)
        ratios.append(spent / needed(image, smooth))
        print(f"  Mitsuba's {sampler} takes {spent:.2f} s to a noise of {error(image, other, smooth):.4f}:", end=" ")
        print(f"{ratios[-1]:.2f}x lightlab's time, or {spent / needed(image, smooth | True):.2f}x with edges")
    return min(ratios)


def separable_fraction(n_dot_v: float) -> float:
    """What a white GGX lobe reflects with Smith's separable term, over that with the height-correlated one."""
    square, light = scenes.ROUGHNESS**4, scenes.directions(scenes.centres(256), scenes.centres(128) / 2)
    half = light + [np.sqrt(1 - n_dot_v**2), n_dot_v, 0]
    n_dot_h, n_dot_l = half[..., 1] / np.linalg.norm(half, axis=-1), light[..., 1]
    weight = np.sqrt(1 - n_dot_l**2) / (n_dot_h**2 * (square - 1) + 1) ** 2
    to_light, to_eye = ((np.sqrt(1 + square * (1 / cosine**2 - 1)) - 1) / 2 for cosine in (n_dot_l, n_dot_v))
    return float((weight / ((1 + to_light) * (1 + to_eye))).sum() / (weight / (1 + to_light + to_eye)).sum())


def smith_term_explains_the_rest(binary: str, folder: Path) -> bool:
    """A lone ball under a white sky shows its albedo, so the Smith term's part in each pixel is known."""
    own, other = converged(binary, scenes.FURNACE, folder)
    across, down = np.meshgrid(*((scenes.centres(side) - 0.5) * side for side in (scenes.WIDTH, scenes.HEIGHT)))
    slope = np.hypot(across, down) * 2 * np.tan(np.radians(scenes.FOV / 2)) / scenes.HEIGHT
    sine = scenes.FURNACE.eye[2] * slope / np.hypot(slope, 1)
    cosines = np.linspace(0.05, 1, 20)
    fractions = [separable_fraction(cosine) for cosine in cosines]
    difference("furnace", own, other)
    print(f"  the separable term reflects {fractions[9]:.1%} as much at N·V = 0.5, and {fractions[1]:.1%} at 0.1")
    predicted = own * np.interp(np.sqrt((1 - sine**2).clip(0)), cosines, fractions)[..., None]
    return difference("furnace, times that fraction", predicted, other) < ALLOWED


def compare(binary: str, folder: Path) -> bool:
    scenes.write_meshes(folder)
    passed = []
    for case in scenes.MATTE, scenes.METAL:
        own, other = converged(binary, case, folder)
        passed.append(difference(case.name, own, other) < ALLOWED)
        passed.append(speedup(binary, case, folder, own, other) >= 1)
    return smith_term_explains_the_rest(binary, folder) and all(passed)


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the lightlab binary")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a folder for the scenes and the pictures")
    args = parser.parse_args()
    mi.set_variant("scalar_rgb")
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        return compare(args.binary, folder)


if __name__ == "__main__":
    sys.exit(not main())
