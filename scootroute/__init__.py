"""Plan how vans collect e-scooters: `fetch` streets, `snap` scooters to them, and `plan`.

The names exported here are the whole public API. They load on first use, so that the command line starts quickly.
"""

TYPE_CHECKING = False  # type checkers know this name, and importing `typing` would slow every start
if TYPE_CHECKING:
    from scootroute.api.fetch_and_snap import fetch, snap
    from scootroute.api.instances import Cluster, Result
    from scootroute.api.planning import plan
    from scootroute.api.results import Plan, Scooters, Streets
    from scootroute.errors import InputError, ScootrouteError, ScootrouteWarning, ServiceError
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for module, names in _EXPORTS.items():
            if name in names:
                return getattr(import_module(f"scootroute.{module}"), name)
        raise AttributeError(f"module 'scootroute' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__version__ = "0.1.0"
__all__ = [
    "Cluster",
    "InputError",
    "Plan",
    "Result",
    "Scooters",
    "ScootrouteError",
    "ScootrouteWarning",
    "ServiceError",
    "Streets",
    "fetch",
    "plan",
    "snap",
]
_EXPORTS = {
    "api.instances": ("Cluster", "Result"),
    "api.planning": ("plan",),
    "api.results": ("Plan", "Scooters", "Streets"),
    "api.fetch_and_snap": ("fetch", "snap"),
    "errors": ("InputError", "ScootrouteError", "ScootrouteWarning", "ServiceError"),
}
