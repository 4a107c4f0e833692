"""The workspace's append-only log of nights, in SQLite."""

import json
import os
import secrets
import sqlite3
import threading
import zlib
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from scootroute.errors import InputError
from scootroute.files import summarise_error
from scootroute.model.events import OPENED, RETIRED, Event
from scootroute.storage.documents import from_json, to_json

FORMAT = 1
PATIENCE = 30.0  # seconds, for another connection's commit
DOCUMENTS_KEPT = 8
TABLES = (
    "CREATE TABLE events (number INTEGER PRIMARY KEY, id TEXT NOT NULL, night INTEGER NOT NULL,"
    " kind TEXT NOT NULL, body TEXT NOT NULL, UNIQUE (night, id))",
    "CREATE INDEX by_night ON events (night, number)",
    "CREATE INDEX by_kind ON events (kind, number)",
    "CREATE TABLE documents (number INTEGER PRIMARY KEY, night INTEGER NOT NULL, content BLOB NOT NULL)",
    "CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    *(
        f"CREATE TRIGGER no_{change}_in_{table} BEFORE {change} ON {table} BEGIN SELECT RAISE(ABORT, 'it stays'); END"
        for table in ("events", "documents")
        for change in ("update", "delete")
    ),
    f"PRAGMA user_version = {FORMAT}",
)

Record = TypeVar("Record")


class DocumentCache:
    """The latest plans and rosters, parsed. They never change, so threads may share them."""

    def __init__(self) -> None:
        self._kept, self._lock = OrderedDict[int, Any](), threading.Lock()

    def get(self, number: int) -> Any:
        with self._lock:
            if number in self._kept:
                self._kept.move_to_end(number)
            return self._kept.get(number)

    def keep(self, number: int, document: Any) -> None:
        with self._lock:
            self._kept[number] = document
            if len(self._kept) > DOCUMENTS_KEPT:
                self._kept.popitem(last=False)


class EventLog:
    """One connection, for one thread at a time. With no path it lives in memory."""

    def __init__(self, path: Path | None, documents: DocumentCache | None = None) -> None:
        self.path, self.documents = path, documents or DocumentCache()
        with self._failing_clearly():
            if path is not None:
                with suppress(FileExistsError):  # only its owner may read it, since it holds the links' tokens
                    os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
            self._db = sqlite3.connect(path or ":memory:", PATIENCE, isolation_level=None, check_same_thread=False)
        try:
            self._prepare()
        except InputError:
            self.close()
            raise

    def _prepare(self) -> None:
        self._rows("PRAGMA synchronous = FULL")
        if (found := self._value("PRAGMA user_version")) > FORMAT:
            raise InputError(
                f"{self.path} has format {found}, and this version reads up to {FORMAT}. Upgrade scootroute."
            )
        if found == 0:
            self._rows("PRAGMA journal_mode = WAL")
            with self._writing():
                for statement in TABLES if self._value("PRAGMA user_version") == 0 else ():
                    self._rows(statement)

    def close(self) -> None:
        self._db.close()

    @contextmanager
    def _failing_clearly(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (sqlite3.OperationalError, OSError) as error:
            raise InputError(
                f"{self.path} cannot be used ({summarise_error(error)}). Free some space, and keep it on a local disk."
            ) from None
        except (sqlite3.DatabaseError, ValueError, TypeError, zlib.error) as error:
            raise InputError(
                f"{self.path} is damaged ({summarise_error(error)}). "
                "Move it away; the night then goes on from plan.json."
            ) from None

    def _rows(self, query: str, *values: Any) -> list[Any]:
        with self._failing_clearly():
            return self._db.execute(query, values).fetchall()

    def _value(self, query: str, *values: Any) -> Any:
        return next((row[0] for row in self._rows(query, *values)), None)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        self._rows("BEGIN IMMEDIATE")
        try:
            yield
            self._rows("COMMIT")
        finally:
            self._db.rollback()

    def append(self, night: int, events: Sequence[Event]) -> None:
        """All or none, and on disk when this returns. An id that the night has already is passed over."""
        rows = [(it.id, night, it.kind, json.dumps(replace(it, number=0), default=to_json)) for it in events]
        with self._writing(), self._failing_clearly():
            self._db.executemany("INSERT OR IGNORE INTO events (id, night, kind, body) VALUES (?, ?, ?, ?)", rows)

    def events(self, night: int, after: int = 0) -> list[Event]:
        rows = self._rows("SELECT number, body FROM events WHERE night = ? AND number > ? ORDER BY 1", night, after)
        with self._failing_clearly():
            return [from_json(Event, json.loads(body) | {"number": number}) for number, body in rows]

    def store(self, night: int, document: Any) -> int:
        """It counts for nothing until an event names it."""
        content = zlib.compress(json.dumps(document, default=to_json, allow_nan=False).encode(), 3)
        with self._writing():
            self._rows("INSERT INTO documents (night, content) VALUES (?, ?)", night, content)
            number = self._value("SELECT last_insert_rowid()")
        self.documents.keep(number, document)
        return number

    def document(self, kind: type[Record], number: int) -> Record:
        if (found := self.documents.get(number)) is None:
            content = self._value("SELECT content FROM documents WHERE number = ?", number)
            with self._failing_clearly():
                found = from_json(kind, json.loads(zlib.decompress(content)))
            self.documents.keep(number, found)
        return found

    def night_of_document(self, number: int) -> int | None:
        return self._value("SELECT night FROM documents WHERE number = ?", number)

    def _latest(self, kind: str) -> tuple[int, int]:
        rows = self._rows("SELECT number, night FROM events WHERE kind = ? ORDER BY 1 DESC LIMIT 1", kind)
        return rows[0] if rows else (0, 0)

    @property
    def open_night(self) -> int | None:
        opened, night = self._latest(OPENED)
        return night if opened > self._latest(RETIRED)[0] else None

    @property
    def retired_nights(self) -> list[int]:
        """The latest first."""
        rows, now = self._rows("SELECT night FROM events WHERE kind = ? ORDER BY number DESC", RETIRED), self.open_night
        return list(dict.fromkeys(night for (night,) in rows if night != now))

    @property
    def night_count(self) -> int:
        return self._value("SELECT max(night) FROM events") or 0

    @property
    def changes_by_others(self) -> int:
        """Differs after another connection has written."""
        return self._value("PRAGMA data_version")

    def fact(self, name: str) -> str | None:
        return self._value("SELECT value FROM facts WHERE name = ?", name)

    def set_fact(self, name: str, value: str) -> None:
        self._rows("INSERT OR REPLACE INTO facts VALUES (?, ?)", name, value)

    def token(self, holder: str, renew: bool = False) -> str:
        if renew or self.fact(f"token {holder}") is None:
            keeping = "REPLACE" if renew else "IGNORE"
            self._rows(f"INSERT OR {keeping} INTO facts VALUES (?, ?)", f"token {holder}", secrets.token_urlsafe(18))
        return self.fact(f"token {holder}") or ""

    def tokens(self) -> dict[str, str]:
        """By holder."""
        rows = self._rows("SELECT name, value FROM facts WHERE name LIKE 'token %'")
        return {name.removeprefix("token "): value for name, value in rows}
