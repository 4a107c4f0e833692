"""Let the test processes share the work of compiling, which is the largest cost of a run with an empty cache."""

import hashlib
import shutil
from pathlib import Path

from filelock import FileLock
from numba.core.caching import _CacheLocator
from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher

from scootroute.jit.cache import PACKAGE
from scootroute.solve.sisr.anneal import anneal
from scootroute.streets.routing.contraction import contract_vertices

_compile = Dispatcher.compile


def compile_once(dispatcher, signature):
    """Stand in for `Dispatcher.compile`: wait for any process that is compiling the same code, and load its result.

    Left alone, each worker that misses the cache compiles for itself.
    """
    cache_folder = dispatcher.stats.cache_path
    if cache_folder is None:
        return _compile(dispatcher, signature)
    variant = f"{dispatcher.py_func.__module__}.{dispatcher.py_func.__qualname__}{signature}"
    lock_name = hashlib.sha256(variant.encode()).hexdigest()[:16]
    # numba's own lock comes first, since `jit.clock` stands still inside it: the wait uses up no test's time limit.
    with global_compiler_lock, FileLock(Path(cache_folder) / f"{lock_name}.lock", is_singleton=True):
        return _compile(dispatcher, signature)


def share_machine_code(installed_package, its_cache):
    """Put the search and the router into the cache of another installation. The rest is left for it to compile.

    The cache's folder is named by a hash of the source, so only an installation of the same source will load them.
    """
    for kernel in (anneal, contract_vertices):
        compiled = Path(kernel.stats.cache_path)  # holds all the kernels of one subpackage
        source = Path(kernel.py_func.__code__.co_filename).relative_to(PACKAGE)
        subfolder = _CacheLocator.get_suitable_cache_subpath(installed_package / source)
        unfinished = shutil.ignore_patterns("*.lock", "*.tmp.*")
        shutil.copytree(compiled, its_cache / compiled.parent.name / subfolder, ignore=unfinished)
