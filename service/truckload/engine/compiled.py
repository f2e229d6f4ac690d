"""How kernels are compiled, and where the machine code is kept between runs."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_SHAPING_ANSWERS = ("contract", "engine", "operations")
_ENGINE_IMPORT = re.compile(rb"^from (truckload\.engine[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a serial loop that Python calls. It releases the GIL."""
    return _compile(function)


def inner(function: Function) -> Function:
    """Compile a step of a kernel that allocates nothing.

    Without numba's runtime it counts no references to the arrays that it is handed, which would
    otherwise cost several times as much as the step itself. Python cannot call it.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """As `inner`, for the few lines that run for every unit of demand."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def awaits_compiling(function: Callable[..., Any]) -> bool:
    """Whether the cache could hold this kernel, and does not."""
    folder = _cache_folder(function.__module__)
    return folder is not None and not any(folder.glob(f"*/*.{function.__name__}-*.nbi"))


@cache
def source_hash() -> str:
    """Changes whenever any code that shapes an answer does."""
    paths = [path for part in _SHAPING_ANSWERS for path in (_PACKAGE / part).rglob("*.py")]
    return _digest(path.read_bytes() for path in sorted(paths))


@cache
def _source(module: str) -> bytes:
    """Empty for a name that is no module's."""
    path = _PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_bytes() if path.is_file() else b""


@cache
def _engine_imports(module: str) -> list[str]:
    """Every name that `from a import b` may have loaded as a module: both a and a.b."""
    found = []
    for package, names in _ENGINE_IMPORT.findall(_source(module)):
        found += [package, *(package + b"." + name for name in re.findall(rb"\w+", names))]
    return [name.decode() for name in found]


def _kernel_sources(module: str) -> list[bytes]:
    """The text of the module, and of every module with kernels that it imports, however deep."""
    reached, waiting = {module}, [module]
    while waiting:
        fresh = set(_engine_imports(waiting.pop())) - reached
        reached |= fresh
        waiting += fresh
    texts = [_source(name) for name in sorted(reached)]
    return [text for text in texts if b"truckload.engine.compiled import" in text]


def _digest(texts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join([Path(__file__).read_bytes(), *texts])).hexdigest()[:16]


def _compile(function: Function, **options: bool) -> Function:
    # A step's code is stored within each kernel that calls it, so only kernels are cached.
    folder = None if options else _cache_folder(function.__module__)
    # numba reads the folder as it decorates. Put it back, for the host program's own kernels.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        options |= {"nogil": True, "no_cfunc_wrapper": True, "cache": folder is not None}
        return cast(Function, numba.njit(function, error_model="numpy", **options))
    finally:
        numba.config.CACHE_DIR = theirs


@cache
def _cache_folder(module: str) -> Path | None:
    """A writable folder named after a module's kernels, or None to compile at every start.

    numba notices only changes to a kernel's own file, not to the kernels that it calls.
    """
    name = _digest(_kernel_sources(module))
    name += "-checked" if numba.config.BOUNDSCHECK else ""
    read_only: Path | None = None
    for root in _cache_roots():
        folder = root / name
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            if read_only and not any(folder.iterdir()):
                _copy_files(read_only, folder)
        except OSError:
            # numba will not even read a cache that it cannot write to, as in a read-only image.
            read_only = read_only or (folder if os.path.isdir(folder) else None)
        else:
            return folder
    return None


def _copy_files(source: Path, target: Path) -> None:
    for path in source.glob("*/*"):
        (target / path.parent.name).mkdir(exist_ok=True)
        shutil.copyfile(path, target / path.parent.name / path.name)


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if home.is_absolute():
        yield home / "truckload"
    if not hasattr(os, "getuid"):
        return
    try:
        private = Path(tempfile.gettempdir()) / f"truckload-{os.getuid()}"
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
    except OSError:
        return
    # The cache is code, so it must not come from a folder that another user prepared.
    if status.st_uid == os.getuid() and status.st_mode & 0o077 == 0:
        yield private
