"""Runs cargo-semver-checks on every released crate, against the commit given as the argument.

The tool does not follow a re-export into another crate, and would call `lightlab::check` and
`lightlab::Error` missing. So those are compared with the crates that now define them, and
tests/suite/released_api.rs shows that their paths still lead there.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = ROOT / "target"
#: An item of the `lightlab` crate, and the crate that it is re-exported from.
REEXPORTED = {"check": "lightlab_check", "Error": "lightlab_common"}
WHOLE = ["lighting_core", "cpu_impl", "gpu_impl"]


def rustdoc(tree: Path, out: Path) -> None:
    """Writes CRATE.json for each crate of the workspace."""
    # Set for rustdoc alone, the variable does not make cargo rebuild the dependencies.
    wrapper = out.parent / "rustdoc"
    flags = "-Zunstable-options --output-format=json --document-private-items --document-hidden-items"
    wrapper.write_text(f'#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc "$@" {flags}\n')
    wrapper.chmod(0o755)
    environment = os.environ | {"RUSTDOC": str(wrapper), "CARGO_TARGET_DIR": str(TARGET)}
    subprocess.run(["cargo", "doc", "--quiet", "--no-deps", "--lib"], cwd=tree, env=environment, check=True)
    out.mkdir()
    for file in (TARGET / "doc").glob("*.json"):
        file.replace(out / file.name)


def as_crate(lightlab: Path, item: str, crate: str, out: Path) -> None:
    """Writes one item of `lightlab` as if it were the crate that now defines it."""
    document = json.loads(lightlab.read_text())
    index = document["index"]
    root = index[str(document["root"])]
    module = root["inner"]["module"]
    names = {id: index[str(id)]["name"] or index[str(id)]["inner"].get("use", {}).get("name") for id in module["items"]}
    (found,) = [id for id, name in names.items() if name == item]
    module["items"] = index[str(found)]["inner"].get("module", {"items": [found]})["items"]
    root["name"] = crate
    out.write_text(json.dumps(document))


def main(commit: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        tree, old, new = (Path(folder, name) for name in ("tree", "old", "new"))
        subprocess.run(["git", "clone", "--quiet", "--shared", ROOT, tree], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=tree, check=True)
        rustdoc(tree, old)
        rustdoc(ROOT, new)
        for item, crate in REEXPORTED.items():
            if not (old / f"{crate}.json").exists():
                as_crate(old / "lightlab.json", item, crate, old / f"{crate}.json")
        statuses = []
        for crate in [*WHOLE, *REEXPORTED.values()]:
            print(crate, flush=True)
            files = [f"--baseline-rustdoc={old / crate}.json", f"--current-rustdoc={new / crate}.json"]
            statuses.append(subprocess.call(["cargo", "semver-checks", "--release-type=minor", *files]))
        return max(statuses)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
