"""The .npz files of a workspace. Each holds numpy arrays, and a header of JSON for whatever is no array."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scootroute.storage.writing import write_atomically

HEADER_NAME = "facts"  # of the array that holds the header's bytes


def write_arrays(path: Path, header: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    contents: dict[str, Any] = {HEADER_NAME: np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays}
    with write_atomically(path) as file:
        np.savez(file, **contents)


def read_arrays(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """Read a file's header and its arrays."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        arrays = dict(archive)
    header = json.loads(arrays.pop(HEADER_NAME).tobytes())
    return header, arrays


def read_header(path: Path) -> dict[str, Any]:
    """Read the header alone, which is quick however large the arrays are."""
    with np.load(path) as archive:
        return json.loads(archive[HEADER_NAME].tobytes())
