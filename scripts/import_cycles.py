"""Fails if Rust source files of one crate import each other in a circle.

A file imports another when a path in it names an item that the other defines. Re-exports are
followed to the definition and are not imports themselves. Test modules are left out.
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ModulePath = tuple[str, ...]

NOT_CODE = re.compile(r"""//[^\n]*|r#".*?"#|'(?:\\.|[^\\'])'|"(?:\\.|[^\\"])*\"""", re.DOTALL)
TESTS = re.compile(r"^#\[(cfg\(test\)|test)\]\n[^;{]*\{.*?^\}", re.DOTALL | re.MULTILINE)
USE = re.compile(r"(pub(?:\([a-z]+\))? )?\buse ([^;]+);")
PATH = re.compile(r"(?<![\w:])[a-z_]+(?:::\w+)+")


@dataclass
class Module:
    file: Path
    imports: list[ModulePath] = field(default_factory=list)
    #: Every name that a `use` brings in, with the path that it stands for.
    aliases: dict[str, ModulePath] = field(default_factory=dict)


def expand(tree: str) -> Iterator[ModulePath]:
    """`a::{b, c::{d}}` gives `a::b` and `a::c::d`."""
    prefixes: list[ModulePath] = [()]
    for text, end in re.findall(r"([^{},]*)([{},]|$)", tree):
        names = [name.strip() for name in text.split(" as ")[0].split("::")]
        path = prefixes[-1] + tuple(name for name in names if name and name != "self")
        if end == "{":
            prefixes.append(path)
        elif text.strip():
            yield path
        if end == "}":
            prefixes.pop()


def read(file: Path) -> Module:
    code = TESTS.sub("", NOT_CODE.sub("", file.read_text(encoding="utf-8")))
    module = Module(file)
    for public, tree in USE.findall(code):
        for path in expand(tree):
            module.aliases[path[-1]] = path
            if not public:
                module.imports.append(path)
    body = USE.sub("", code)
    module.imports += [tuple(path.split("::")) for path in PATH.findall(body)]
    # A re-export is an import too if the file goes on to use the name.
    own = re.sub(r"\bmod \w+;", "", body)
    module.imports += [
        path for name, path in module.aliases.items() if name in re.findall(r"\w+", own)
    ]
    return module


def resolve(modules: dict[ModulePath, Module], at: ModulePath, path: ModulePath) -> ModulePath:
    """The module that defines what `path` names, seen from the module `at`."""
    for index, name in enumerate(path):
        alias = modules[at].aliases.get(name)
        if name == "crate":
            at = ()
        elif name == "super":
            at = at[:-1]
        elif (*at, name) in modules:
            at = (*at, name)
        elif alias and alias[0] != name:
            return resolve(modules, at, alias + path[index + 1 :])
        else:
            break
    return at


def circle_in(source: Path) -> list[Path]:
    modules: dict[ModulePath, Module] = {}
    for file in source.rglob("*.rs"):
        parts = file.relative_to(source).with_suffix("").parts
        if parts != ("main",):
            modules[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = read(file)
    graph = {
        at: {resolve(modules, at, path) for path in module.imports} - {at}
        for at, module in modules.items()
    }
    # Files first, and then folders, each taken as a whole.
    depths = range(max(map(len, modules)), 0, -1)
    for depth in depths:
        merged: dict[ModulePath, set[ModulePath]] = {}
        for at, targets in graph.items():
            others = {target[:depth] for target in targets} - {at[:depth]}
            merged.setdefault(at[:depth], set()).update(others)
        try:
            TopologicalSorter(merged).prepare()
        except CycleError as error:
            return [modules[at].file for at in reversed(error.args[1])]
    return []


def main() -> int:
    root = Path(__file__).resolve().parent.parent
    libraries = sorted([*root.glob("*/src/lib.rs"), *root.glob("harness/*/src/lib.rs")])
    circles = [circle for library in libraries if (circle := circle_in(library.parent))]
    for circle in circles:
        print(" -> ".join(str(file.relative_to(root)) for file in circle), file=sys.stderr)
    return 1 if circles else 0


if __name__ == "__main__":
    sys.exit(main())
