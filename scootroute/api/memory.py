"""The API has no workspace, so it keeps routing data and servers' replies in memory."""

from collections.abc import Mapping

from scootroute.arrays import Ints


class Memory:
    """A cache with the same methods as a workspace's."""

    def __init__(self) -> None:
        self._arrays: dict[str, tuple[str, Mapping[str, Ints]]] = {}
        self._replies: dict[str, bytes] = {}

    def load_arrays(self, name: str, key: str) -> Mapping[str, Ints] | None:
        if name not in self._arrays:
            return None
        saved_key, arrays = self._arrays[name]
        return arrays if saved_key == key else None

    def save_arrays(self, name: str, key: str, arrays: Mapping[str, Ints]) -> None:
        self._arrays[name] = (key, arrays)

    def load_reply(self, key: str) -> bytes | None:
        return self._replies.get(key)

    def save_reply(self, key: str, compressed: bytes) -> None:
        self._replies[key] = compressed


REPLIES = Memory()  # so that running a notebook's cell again does not ask the volunteers' servers again
