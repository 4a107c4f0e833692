"""Check that the installed numba has the private parts that this package imports or overrides.

numba may rename them in any release. Unchecked, a lost import would end in a traceback, and an override of a lost
method would never be called. This module is the first of `jit/` to run, so it imports numba only inside the check.
"""

from importlib import import_module
from operator import attrgetter

from scootroute.errors import ScootrouteError

# For each module of numba, the names that `jit/` needs. A test holds this table against the source.
REQUIRED_NAMES = {
    "numba.core.base": ("BaseContext.add_linking_libs", "BaseContext.call_internal"),
    "numba.core.cgutils": (
        "alloca_once_value",
        "do_boundscheck",
        "gep_inbounds",
        "raw_memmove",
        "unpack_tuple",
    ),
    "numba.core.codegen": (
        "JITCodeLibrary._finalize_final_module",
        "JITCodeLibrary._finalized",
        "JITCodeLibrary._optimize_final_module",
        "JITCodeLibrary._optimize_functions",
    ),
    "numba.core.compiler": (
        "Flags.error_model",
        "Flags.forceinline",
        "Flags.no_cfunc_wrapper",
        "Flags.no_compile",
        "Flags.no_cpython_wrapper",
        "Flags.nrt",
        "compile_extra",
    ),
    "numba.core.compiler_lock": ("global_compiler_lock",),
    "numba.core.event": ("Listener.on_end", "Listener.on_start", "install_listener", "register"),
    "numba.core.registry": ("cpu_target",),
    "numba.core.types": ("Type.mangling_args",),
    "numba.core.typing.templates": ("AbstractTemplate", "AttributeTemplate", "infer_getattr", "infer_global"),
    "numba.extending": (
        "intrinsic",
        "lower_builtin",
        "lower_getattr_generic",
        "models.PrimitiveModel",
        "register_model",
    ),
}
REMEDY = "install scootroute again in a fresh environment, so that pip picks a numba that works with it"


def require_compatible_numba() -> None:
    """Raise a ScootrouteError if numba cannot be imported, or lacks any of the required names."""
    try:
        import numba
    except (ImportError, OSError) as error:  # llvmlite raises OSError if its library does not load
        cause = " ".join(str(error).split()).rstrip(".")
        raise ScootrouteError(f"numba cannot be imported ({cause}); {REMEDY}.") from error
    for module_name, names in REQUIRED_NAMES.items():
        for name in names:
            try:
                attrgetter(name)(import_module(module_name))
            except (ImportError, AttributeError) as error:
                raise ScootrouteError(
                    f"numba {numba.__version__} lacks {module_name}.{name}, which scootroute needs; {REMEDY}."
                ) from error
