"""The modules beside a spec file, imported for that file alone.

Python keeps one module of each name, so two files would share the first `common.py`. Here each run
of a file gets a package of its own, and an `import` statement that looks there first. The statement
travels with the file's functions, so it also serves one that is called long after the run.
"""

from __future__ import annotations

import builtins
import importlib
import secrets
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import (
    BuiltinImporter,
    FrozenImporter,
    ModuleSpec,
    PathFinder,
    SourceFileLoader,
)
from importlib.util import module_from_spec
from itertools import takewhile
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

_INSIDE_PYTHON = (BuiltinImporter, FrozenImporter)
_ONE_RUN_AT_A_TIME = threading.RLock()  # all threads have one sys.path


class Siblings:
    """What one run of a file imports from its folder, and from those that it adds to `sys.path`."""

    def __init__(self, file: Path) -> None:
        self.builtins = vars(builtins) | {"__import__": self._import}
        # Not a count: in another process, a pickle would find another file's modules under it.
        self.package = f"_beside_spec_{secrets.token_hex(8)}"
        self._file = file.resolve()
        self._folder = str(self._file.parent)
        self._usual_path: list[str] | None = None  # sys.path as it was, while the file runs
        self._first: list[str] = []
        self._last: list[str] = []
        self._importlib = ModuleType("importlib")
        vars(self._importlib).update(
            __getattr__=lambda name: getattr(importlib, name), import_module=self._import_module
        )

    @contextmanager
    def running(self) -> Iterator[None]:
        """Run the file in here, with `builtins`. Its folders and modules are taken back after."""
        with _ONE_RUN_AT_A_TIME:
            importlib.invalidate_caches()
            modules, self._usual_path = set(sys.modules), list(sys.path)
            sys.path.append(self._folder)  # for what imports by other means, as pickle does
            try:
                yield
            finally:
                new = {name: sys.modules[name] for name in sys.modules.keys() - modules}
                own = {name for name in new if self._is_own(getattr(new[name], "__spec__", None))}
                for name in new:
                    if name.partition(".")[0] in own:
                        del sys.modules[name]
                self._note_folders()
                added = [entry for entry in sys.path if entry not in self._usual_path]
                installs = [entry for entry in added if any(Path(entry).glob("*.dist-info"))]
                sys.path[:] = self._usual_path + [e for e in installs if e != self._folder]
                self._usual_path = None

    def find(self, name: str) -> ModuleSpec | None:
        """The file's own module of this name, if `python FILE` would import one."""
        if name == "diamond_sym" or any(f.find_spec(name) for f in _INSIDE_PYTHON):
            return None
        found = PathFinder.find_spec(name, self.search_path())
        if found and not found.origin and getattr(sys.modules.get(name), "__file__", None):
            return None  # a folder of data does not hide a real package
        return found if self._is_own(found) and found and found.origin != str(self._file) else None

    def search_path(self) -> list[str]:
        """Where the file's imports are looked for, in order."""
        self._note_folders()
        return [*self._first, self._folder, *sys.path, *self._last]

    def _note_folders(self) -> None:
        """Remember what the running file has put before and after the usual `sys.path`."""
        if (usual := self._usual_path) is not None:
            first = takewhile(lambda entry: entry not in usual, sys.path)
            self._first = [str(Path(entry).resolve()) for entry in first]
            self._last = [str(Path(entry).resolve()) for entry in sys.path if entry not in usual]

    def _is_own(self, module: ModuleSpec | None) -> bool:
        """Whether this is a top-level module in the file's folders, and not an installed one."""
        if not isinstance(module, ModuleSpec) or "." in module.name:
            return False
        if module.origin and not isinstance(module.loader, SourceFileLoader):
            return False  # compiled code cannot be loaded twice
        self._note_folders()
        folders = {Path(folder) for folder in (self._folder, *self._first, *self._last)}
        places = module.submodule_search_locations or [module.origin or ""]
        homes = folders & {Path(place).parent.resolve() for place in places}
        return any(not _is_installed(module.name, home) for home in homes)

    def _private(self, name: str) -> str:
        """The name under which this run has a module. One that is not its own keeps its name."""
        top = name.partition(".")[0]
        if f"{self.package}.{top}" not in sys.modules and not (top and self.find(top)):
            return name
        if self.package not in sys.modules:
            package = ModuleSpec(self.package, None, loader_state=self, is_package=True)
            sys.modules[self.package] = module_from_spec(package)
        if _Finder not in sys.meta_path:
            sys.meta_path.insert(0, _Finder)
        return f"{self.package}.{name}"

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        # Compiled code passes an empty list, and then looks in sys.modules for the plain name.
        private = name if level or fromlist == [] else self._private(name)
        module = builtins.__import__(private, globals, locals, fromlist, level)
        if private != name and not fromlist:
            return sys.modules[f"{self.package}.{name.partition('.')[0]}"]
        return self._importlib if module is importlib else module

    def _import_module(self, name: str, package: str | None = None) -> ModuleType:
        return importlib.import_module(self._private(name), package and self._private(package))


class _Finder:
    """Finds the modules in the packages of `Siblings`, and no others."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        state = getattr(getattr(sys.modules.get(package), "__spec__", None), "loader_state", None)
        if not isinstance(state, Siblings):
            return None
        found = PathFinder.find_spec(name, path if "." in rest else state.search_path())
        if found and found.origin and isinstance(found.loader, SourceFileLoader):
            found.loader = _Loader(name, found.origin, state)
        return found


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, siblings: Siblings) -> None:
        super().__init__(name, path)
        self._siblings = siblings

    def get_code(self, fullname: str) -> CodeType:
        """From the source: a .pyc misses an edit within one second that keeps the length."""
        return self.source_to_code(self.get_data(self.path), self.path)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = self._siblings.builtins
        super().exec_module(module)


def _is_installed(name: str, folder: Path) -> bool:
    """Whether an installer put this module in the folder, as `pip install --target` does."""
    return any(
        line.startswith((f"{name}/", f"{name}.py,"))
        for record in folder.glob("*.dist-info/RECORD")
        for line in record.read_text("utf-8", "replace").splitlines()
    )
