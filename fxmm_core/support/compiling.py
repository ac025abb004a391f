"""Compiles kernels with numba, and keeps their machine code on disk.

numba's own cache watches only the file that defines a kernel, although the machine code also holds
the kernel's callees, its imported constants and the field order of its named tuples. It also trusts
whatever it reads back. `_KernelCache` takes its place, for fxmm's kernels alone.
"""

import hashlib
import pickle
import re
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, NullCache

from fxmm_core.support.files import writing

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_FOLDERS_KEPT = 12  # each module of kernels has one for each version of its sources
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# Parsing the modules in full would slow every start.
_IMPORT = re.compile(r"\n *(?:from ([\w.]+) )?import (\([^)]*\)|.*)")


def compiled(function: Kernel) -> Kernel:
    """Compile a kernel on its first call, or load it from disk. It runs without the GIL."""
    return _kernel(function)


def vectorized(function: Kernel) -> Kernel:
    """Compile a kernel whose sums may be reordered, which lets its loops run on vectors."""
    return _kernel(function, fastmath={"reassoc", "contract"})


def _kernel(function: Kernel, **options: Any) -> Kernel:
    # Kernels allocate nothing, so they do without reference counts, which take a fifth of the time.
    options |= {"nogil": True, "error_model": "numpy", "_nrt": False}
    kernel = numba.njit(**options)(function)
    with suppress(RuntimeError, OSError):  # nowhere to write, or no source to read
        kernel._cache = _KernelCache(function)
    return cast(Kernel, kernel)


def inlined(function: Kernel) -> Kernel:
    """Compile a function into each kernel that calls it."""
    return cast(Kernel, numba.njit(inline="always", error_model="numpy")(function))


def is_on_disk(kernel: Any) -> bool:
    """Say whether machine code from a kernel's present sources is stored, without loading it."""
    return isinstance(kernel._cache, _KernelCache) and kernel._cache.has_files()


class _KernelCache(NullCache):
    """One file for each signature of a kernel, in a folder named by a hash of its sources.

    The folder lies where numba would cache: under NUMBA_CACHE_DIR, else in `__pycache__`, else in
    the user's cache folder. A file is a checksum and then a pickle. There is no index for processes
    to race over. Any failure to load or save is a miss, after which numba compiles.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._numba = CompileResultCacheImpl(function)
        home = Path(self._numba.locator.get_cache_path())
        self._folder = home / f"fxmm-{_hash_of_sources(function.__module__)}"

    def has_files(self) -> bool:
        return any(self._folder.glob(f"{self._numba.filename_base}.*"))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        with suppress(Exception):
            stored = self._file(sig, target_context.codegen()).read_bytes()
            checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(payload).digest() == checksum:
                return self._numba.rebuild(target_context, pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with suppress(Exception):
            if self._numba.check_cachable(cres):
                payload = numba.core.serialize.dumps(self._numba.reduce(cres))
                self._folder.mkdir(parents=True, exist_ok=True)
                with writing(self._file(sig, cres.codegen)) as stream:
                    stream.write(hashlib.sha256(payload).digest() + payload)
                self._delete_old_folders()

    def _file(self, signature: Any, codegen: Any) -> Path:
        processor = codegen.magic_tuple()
        return self._folder / f"{self._numba.filename_base}.{_short_hash((signature, processor))}"

    def _delete_old_folders(self) -> None:
        folders = sorted(self._folder.parent.glob("fxmm-*"), key=lambda path: path.stat().st_mtime)
        for folder in folders[:-_FOLDERS_KEPT]:
            shutil.rmtree(folder, ignore_errors=True)


def _hash_of_sources(module: str) -> str:
    """Hash a module, all that it imports from its package at any depth, and the compiler."""
    if not _source_file(module):
        raise FileNotFoundError(module)
    digests: dict[str, str] = {}
    pending = [module]
    while pending:
        if (name := pending.pop()) not in digests and (file := _source_file(name)):
            digests[name], imported = _digest_and_imports(name, file.read_bytes())
            pending += imported
    # A module imported before its file changed, as by a `git pull`, still has its old values.
    in_memory = [_constants_and_layouts(name) for name in digests if name != module]
    compiler = Path(__file__).read_text("utf-8"), numba.__version__, np.__version__
    return _short_hash((digests, in_memory, compiler))


@cache
def _source_file(module: str) -> Path | None:
    """Find a module's file without importing it. Only its top package need be imported."""
    package, *parts = module.split(".")
    stem = Path(str(sys.modules[package].__file__)).parent.joinpath(*parts)
    return next(filter(Path.is_file, [stem / "__init__.py", stem.with_suffix(".py")]), None)


@cache
def _digest_and_imports(module: str, source: bytes) -> tuple[str, list[str]]:
    """Return a source's hash, and the names it imports that could be its package's modules."""
    is_package = str(_source_file(module)).endswith("__init__.py")
    parent = module if is_package else module.rpartition(".")[0]
    imported = []
    for origin, names in _IMPORT.findall("\n" + source.decode()):
        prefix = [resolve_name(origin, parent)] if origin else []
        imported += prefix + [".".join([*prefix, name]) for name in re.findall(r"[\w.]+", names)]
    package = module.partition(".")[0]
    own = [name for name in imported if name.partition(".")[0] == package]
    return hashlib.sha256(source).hexdigest(), own


def _constants_and_layouts(module: str) -> list[object]:
    values = vars(sys.modules[module]).values() if module in sys.modules else ()
    return [
        getattr(value, "_fields", value)
        for value in values
        if isinstance(value, int | float) or (isinstance(value, type) and issubclass(value, tuple))
    ]


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]
