#!/usr/bin/env python3
"""Holds lightlab against Mesa's llvmpipe, for pixels and for speed. See docs/performance.md."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

import cases
import images
import mesa
import scene
import workloads

ROUNDS, FRAMES = 3, 5


def render(binary: str, path: Path, backend: str) -> np.ndarray:
    out = path.with_suffix(f".{backend}.exr")
    subprocess.run([binary, "render", path, "--backend", backend, "-o", out], check=True, stdout=subprocess.DEVNULL)
    return images.read(out)


def write_cases(folder: Path, seeds: range) -> list[Path]:
    cases.write_meshes(folder)
    paths = [folder / f"case-{seed:02}.toml" for seed in seeds]
    for seed, path in zip(seeds, paths, strict=True):
        path.write_text(cases.toml(cases.fixed_function_scene(seed)))
        images.write(path.with_suffix(".exr"), mesa.Renderer(scene.load(path), fixed_function=True).image())
    return paths


def parity(binary: str, folder: Path, seeds: range) -> bool:
    worst = 0.0
    for path in write_cases(folder, seeds):
        for backend in "reference", "cpu", "gpu":
            share = images.strays(render(binary, path, backend), images.read(path.with_suffix(".exr")))
            print(f"{path.stem} {backend:9} {share:.3%} of pixels differ")
            worst = max(worst, share)
    print(f"worst {worst:.3%}, allowed {images.STRAYS:.1%}")
    return worst <= images.STRAYS


def mesa_ms(renderer: mesa.Renderer) -> float:
    times = []
    for _ in range(FRAMES):
        start = time.perf_counter()
        renderer.frame()
        times.append(1000 * (time.perf_counter() - start))
    return median(times)


def speedup(binary: str, folder: Path, name: str, backend: str) -> float:
    """llvmpipe's frame time over lightlab's, in alternating rounds; 0 if the pictures differ."""
    path = workloads.write(folder, name)
    renderer = mesa.Renderer(scene.load(path), fixed_function=False)
    share = images.strays(render(binary, path, backend), renderer.image())
    command = [binary, "time", str(path), "--backend", backend, "--frames", str(FRAMES), "--json"]
    pairs = [(mesa_ms(renderer), json.loads(subprocess.check_output(command))["median_ms"]) for _ in range(ROUNDS)]
    ratio = median(theirs / ours for theirs, ours in pairs)
    theirs, ours = (median(column) for column in zip(*pairs, strict=True))
    print(f"{name:8} llvmpipe {theirs:6.1f} ms  lightlab {ours:6.1f} ms  {ratio:.2f}x  ({share:.3%} of pixels differ)")
    return ratio if share <= images.STRAYS else 0.0


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=["parity", "speed", "write"])
    parser.add_argument("path", help="the lightlab binary; for `write`, a folder to fill")
    parser.add_argument("--seed", type=int, default=0, help="the first of eight parity cases")
    parser.add_argument("--backend", choices=["cpu", "gpu"], default="cpu", help="what `speed` times")
    args = parser.parse_args()
    seeds = range(args.seed, args.seed + 8)
    if args.job == "write":
        folder = Path(args.path)
        folder.mkdir(parents=True, exist_ok=True)
        write_cases(folder, seeds)
        return all([workloads.write(folder, name) for name in workloads.WORKLOADS])
    with tempfile.TemporaryDirectory() as scratch:
        if args.job == "parity":
            return parity(args.path, Path(scratch), seeds)
        return all([speedup(args.path, Path(scratch), name, args.backend) for name in workloads.WORKLOADS])


if __name__ == "__main__":
    sys.exit(not main())
