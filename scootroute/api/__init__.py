"""The public Python API, which `scootroute` exports. It calls the same steps as the commands, with no workspace."""

from scootroute.api.instances import Cluster, Result

__all__ = ["Cluster", "Result"]  # pickles of these name this module
