"""The decorators that compile kernels, and where compiled code is kept."""

import fcntl
import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives infinity, as in NumPy; a check would stop vectorisation.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def cache_folder() -> str:
    """A folder outside the install, which may be read-only; empty if none can be written.

    Numba notices a change to a kernel's own file only, so the name also holds a digest of the
    vector operations that every kernel inlines.
    """
    here = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(here.glob("vector*.py")))
    name = f"kernels-{hashlib.sha256(sources).hexdigest()[:12]}"
    preferred = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("seatrial")
    for root in (Path(preferred), Path(tempfile.gettempdir()) / f"seatrial-{os.getuid()}"):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root.stat().st_uid == os.getuid():
                (root / name).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=root / name).close()
                return str(root / name)
        except OSError:
            continue
    return ""


def _one_process_at_a_time(build: Callable[[Any], Any], name: str) -> Callable[[Any], Any]:
    """Numba's cache is not safe against two writers; the second waits, then loads the result."""

    def locked(signature: Any) -> Any:
        with ExitStack() as stack:
            with suppress(OSError):
                lock = stack.enter_context(open(Path(cache_folder()) / f"{name}.lock", "w"))
                fcntl.flock(lock, fcntl.LOCK_EX)
            try:
                return build(signature)
            except OSError:  # it is compiled, though a full disk kept it from the cache
                return build(signature)

    return locked


def _forgiving(stored: Any) -> Callable[..., Any]:
    """A cache only saves time: what cannot be loaded from it is compiled again."""
    load = stored.load_overload

    def loaded(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # a damaged pickle may raise anything
            with suppress(OSError):
                stored.flush()
            return None

    return loaded


def _borrowed(function: Callable[..., Any]) -> str:
    """A digest of the other files whose helpers it may use; empty if there are none."""
    helpers = (one.py_func for one in function.__globals__.values() if hasattr(one, "py_func"))
    files = sorted({one.__code__.co_filename for one in helpers} - {function.__code__.co_filename})
    sources = b"".join(Path(file).read_bytes() for file in files)
    return hashlib.sha256(sources).hexdigest()[:12] if files else ""


def kernel(function: Function) -> Function:
    """Compile on first use and cache. A kernel allocates nothing: its caller brings the arrays."""
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = cache_folder() and os.path.join(cache_folder(), _borrowed(function))
    try:
        compiled = numba.njit(cache=bool(cache_folder()), _nrt=False, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    if cache_folder() and hasattr(compiled, "compile"):
        compiled.compile = _one_process_at_a_time(compiled.compile, function.__qualname__)
        compiled._cache.load_overload = _forgiving(compiled._cache)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """A part of a kernel, compiled into it."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))
