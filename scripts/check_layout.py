#!/usr/bin/env python3
"""Checks the rules of CONTRIBUTING.md for the layout of `src/`, and the links in the docs.

It prints each breach, and exits with 1 if there is any.
"""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from rust_imports import Crate, Module

ROOT = Path(__file__).resolve().parent.parent
MAX_FOLDER_ENTRIES = 20

FILE_SYSTEM = re.compile(
    r"\b(fs::|File::|memmap2|tempfile|glob::glob)"
    r"|\.(exists|try_exists|is_dir|is_symlink|symlink_metadata|canonicalize|read_dir)\(\)"
)
# These read a script or keep scratch data, which can only ever be on the local disk.
LOCAL_ONLY = {
    "cli/input/sql_file.rs",
    "cli/output/formats/ipc.rs",
    "cli/output/formats/spill_buffer.rs",
    "cli/temp_folder.rs",
}

Uses = dict[Module, set[Module]]


def show(module: Module) -> str:
    return "::".join(module) or "crate"


def upward_uses(uses: Uses) -> Iterator[str]:
    """A module may use only those above it in the table of docs/architecture.md."""
    page = (ROOT / "docs/architecture.md").read_text()
    order = re.findall(r"^\| \[`(\w+)(?:/|\.rs)`\]\(\.\./src/\1", page, re.MULTILINE)
    missing = {module[0] for module in uses if module} - set(order)
    yield from (f"{name} is not in the table of docs/architecture.md" for name in sorted(missing))
    for user, targets in uses.items():
        for target in targets:
            if user and target and not missing and order.index(target[0]) > order.index(user[0]):
                yield f"{show(user)} uses {show(target)}, which is below it"


def circles(uses: Uses) -> Iterator[str]:
    """Within each folder, its files and subfolders must depend on each other one way only."""
    graphs: dict[Module, dict[Module, set[Module]]] = defaultdict(lambda: defaultdict(set))
    for user, targets in uses.items():
        for target in targets:
            depth = 0
            while user[depth : depth + 1] == target[depth : depth + 1]:
                depth += 1
            graphs[user[:depth]][user[: depth + 1]].add(target[: depth + 1])
    for graph in graphs.values():
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            yield "these use each other in a circle: " + ", ".join(map(show, error.args[1][1:]))


def reads_past_the_reader(uses: Uses) -> Iterator[str]:
    """Within exec/, only the reader and the list of files may know of the index or read Parquet."""
    for user, targets in uses.items():
        if user[:1] == ("exec",) and user[1:2] not in (("reader",), ("dataset",)):
            for target in targets:
                if target[:1] == ("store",) or target[:3] == ("source", "parquet", "read"):
                    yield f"{show(user)} uses {show(target)}; ask exec::reader instead"


def stray_code(crate: Crate) -> Iterator[str]:
    """Only io/ touches the file system, and only lib.rs asks for the feature `cli`."""
    for module, file in crate.files.items():
        name = file.relative_to(ROOT / "src").as_posix()
        call = FILE_SYSTEM.search(crate.code[module])
        if call and module[:1] != ("io",) and name not in LOCAL_ONLY:
            yield f"{name} has `{call[0]}`; go through io/ instead"
        if module and 'feature = "cli"' in file.read_text():
            yield f"{name} is gated by the feature cli; move that code to cli/"


def heaps() -> Iterator[str]:
    for folder in [ROOT / "src", *(ROOT / "src").rglob("*/")]:
        if (entries := len(list(folder.iterdir()))) > MAX_FOLDER_ENTRIES:
            yield f"{folder.relative_to(ROOT)} has {entries} entries; give it subfolders"


def broken_links() -> Iterator[str]:
    """The docs name many source files, and must follow when one is moved."""
    for page in [*ROOT.glob("*.md"), *ROOT.glob("[!t]*/*.md")]:
        for link in re.findall(r"\]\(([^):#]+)(?:#[^)]*)?\)", page.read_text()):
            if not (page.parent / link).exists():
                yield f"{page.relative_to(ROOT)} links to {link}, which does not exist"


def main() -> int:
    crate = Crate(ROOT / "src")
    uses = {module: crate.uses(module) for module in crate.files}
    breaches = [
        *upward_uses(uses),
        *circles(uses),
        *reads_past_the_reader(uses),
        *stray_code(crate),
        *heaps(),
        *broken_links(),
    ]
    for breach in breaches:
        print(breach)
    imports = sum(map(len, uses.values()))
    print(f"{len(breaches)} breaches in {len(uses)} files with {imports} uses of each other")
    return 1 if breaches else 0


if __name__ == "__main__":
    sys.exit(main())
