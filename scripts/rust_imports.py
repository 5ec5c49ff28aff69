"""Finds which source files of a Rust crate use each other.

It reads the text, and needs no compiler. A name is followed through re-exports to the file that
defines it, so `use crate::store::Bin` counts as a use of `store/format/bin.rs`. Tests are left out.
"""

import re
from collections.abc import Iterator
from pathlib import Path

# A module's path from the crate's root, such as ("store", "format", "bin").
Module = tuple[str, ...]

COMMENT_OR_LITERAL = re.compile(
    r"""//[^\n]*|r#".*?"#|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.DOTALL
)
TEST_ATTRIBUTE = r"#\[cfg\((?:all\()?test\b[^\]]*\]\s*(?:pub(?:\([^)]*\))? )?mod "
INLINE_MODULE = re.compile(r"\bmod \w+ \{\n.*?\n\}", re.DOTALL)
USE = re.compile(r"\buse\s+([^;]+);")
PATH = re.compile(r"(?<![\w:.])\w+(?:::\w+)+")


def expand(tree: str) -> Iterator[tuple[str, Module]]:
    """The name and the path of each item in a `use` tree, such as `a::{self, b as c, d::{e, f}}`."""
    prefixes: list[Module] = [()]
    for item, end in re.findall(r"([^{},]*)([{},]|$)", tree):
        written, _, alias = item.partition(" as ")
        segments = [name.strip() for name in written.split("::") if name.strip()]
        path = prefixes[-1] + tuple(name for name in segments if name != "self")
        if end == "{":
            prefixes.append(path)
            continue
        if segments:
            yield alias.strip() or path[-1], path
        if end == "}":
            prefixes.pop()


class Crate:
    """The modules below a folder such as `src/`, each with its file, its code and its imports."""

    def __init__(self, source: Path) -> None:
        self.files: dict[Module, Path] = {}
        self.code: dict[Module, str] = {}
        self.imports: dict[Module, dict[str, Module]] = {}
        self._add((), source / "lib.rs")

    def _add(self, module: Module, file: Path) -> None:
        code = COMMENT_OR_LITERAL.sub("", file.read_text())
        code = re.sub(TEST_ATTRIBUTE + r"\w+(;| \{\n.*?\n\})", "", code, flags=re.DOTALL)
        code = re.sub(r"\bpub\([^)]*\)", "pub", code)
        # An inline module counts as part of its file, so its `super` is the file's `self`.
        code = INLINE_MODULE.sub(lambda body: re.sub(r"(?<!:)\bsuper::", "self::", body[0]), code)
        self.files[module], self.code[module] = file, code
        imports = (item for tree in USE.findall(code) for item in expand(tree))
        self.imports[module] = {name: path for name, path in imports if path != (name,)}
        folder = file.parent if file.stem in ("lib", "mod") else file.with_suffix("")
        for name in re.findall(r"\bmod (\w+);", code):
            child = folder / f"{name}.rs"
            self._add((*module, name), child if child.exists() else folder / name / "mod.rs")

    def _resolve(self, module: Module, path: Module) -> tuple[Module, bool] | None:
        """Where a path leads: a module, and whether to an item in it. None is outside the crate."""
        for depth, name in enumerate(path):
            imported = self.imports[module].get(name)
            is_last = depth == len(path) - 1
            if name == "crate":
                module = ()
            elif name == "super":
                module = module[:-1]
            # A function may be re-exported under the name of its own module.
            elif (*module, name) in self.files and not (is_last and imported):
                module = (*module, name)
            elif imported and (imported[0] != name or is_last):
                return self._resolve(module, imported + path[depth + 1 :])
            elif name != "self":
                return (module, True) if depth > 0 else None
        return module, False

    def uses(self, module: Module) -> set[Module]:
        """The other modules whose items this one names."""
        written = PATH.findall(USE.sub("", self.code[module]))
        paths = [*self.imports[module].values(), *(tuple(path.split("::")) for path in written)]
        found = filter(None, (self._resolve(module, path) for path in paths))
        return {target for target, is_item in found if is_item} - {module}
