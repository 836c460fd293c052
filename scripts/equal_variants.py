#!/usr/bin/env python3
"""Compares 64 equal variants again and again, and counts the runs that call any of them different.

Exits with 1 if more than one run in twenty does. Unknown options go to `lightlab compare`, such as
`--backend gpu`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from typing import Any

# No light of this scene casts a shadow, so the size of a shadow map changes nothing.
SCENE = "highlights"
EQUAL = "technique.shadow_size=" + ",".join(str(size) for size in range(16, 80))
SMALL = ["--set", "image.width=320", "--set", "image.height=240", "--views", "1"]


def compare(lightlab: str, options: list[str]) -> list[dict[str, Any]]:
    """The rows of the 63 variants that are compared with the first."""
    with tempfile.TemporaryDirectory() as folder:
        command = [lightlab, "compare", SCENE, "--vary", EQUAL, *SMALL, *options]
        ran = subprocess.run([*command, "--json", "-o", folder], capture_output=True, text=True)
    if ran.returncode != 0:
        sys.exit(ran.stderr)
    rows: list[dict[str, Any]] = json.loads(ran.stdout)["rows"][1:-1]
    if any(row["verdict"] == "undecided" for row in rows):
        sys.exit("Overhead dominates these frames, so the trial would show nothing.")
    return rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lightlab", default="target/release/lightlab")
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--budget", default="8", help="seconds of timing for each run")
    arguments, options = parser.parse_known_args()

    fooled = missed = 0
    for run in range(1, arguments.runs + 1):
        start = time.monotonic()
        rows = compare(arguments.lightlab, ["--budget", arguments.budget, *options])
        different = sum(row["verdict"] != "same" for row in rows)
        outside = sum(not row["ratio_low"] <= 1 <= row["ratio_high"] for row in rows)
        fooled += different > 0
        missed += outside > 0
        print(
            f"run {run}: {different} of {len(rows)} called different, {outside} intervals "
            f"exclude 1, in {time.monotonic() - start:.0f} s",
            flush=True,
        )
    print(
        f"{fooled} of {arguments.runs} runs called an equal variant different; "
        f"in {missed}, some interval excluded 1."
    )
    return int(20 * fooled > arguments.runs)


if __name__ == "__main__":
    sys.exit(main())
