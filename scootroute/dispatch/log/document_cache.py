"""Keeps the log's latest plans and known scooters in memory, since parsing them is slow."""

import threading
from collections import OrderedDict
from typing import Any

MAX_DOCUMENTS = 8


class DocumentCache:
    """Parsed documents by number; the least recently used goes first. They never change, so threads may share them."""

    def __init__(self) -> None:
        self._documents: OrderedDict[int, Any] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, number: int) -> Any:
        """The document, or None if it is not here."""
        with self._lock:
            if number in self._documents:
                self._documents.move_to_end(number)
            return self._documents.get(number)

    def put(self, number: int, document: Any) -> None:
        with self._lock:
            self._documents[number] = document
            if len(self._documents) > MAX_DOCUMENTS:
                self._documents.popitem(last=False)
