"""The workspace's append-only log of nights, in SQLite.

It has three tables: the events, the documents (plans and known scooters) that events refer to, and a few named
facts that may change, such as the links' tokens.
"""

import json
import os
import secrets
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from scootroute.dispatch.log.document_cache import DocumentCache
from scootroute.dispatch.log.event_rows import decode_event, encode_event
from scootroute.errors import InputError
from scootroute.files import summarise_error
from scootroute.model.events import Event, Opened, Retired, kind_of
from scootroute.storage.documents import from_json, to_json

FORMAT = 1
MAX_LOCK_WAIT_SECONDS = 30.0  # for another connection's commit
COMPRESSION_LEVEL = 3
TOKEN_BYTES = 18
OWNER_ONLY = 0o600
SCHEMA = (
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


class EventLog:
    """A connection to the log, for one thread at a time. With no path, the log is empty and lives in memory."""

    def __init__(self, path: Path | None, documents: DocumentCache | None = None) -> None:
        self.path = path
        self.documents = documents or DocumentCache()
        with self._explaining_errors():
            if path is not None:
                _create_private_file(path)
            self._connection = sqlite3.connect(
                path or ":memory:", timeout=MAX_LOCK_WAIT_SECONDS, isolation_level=None, check_same_thread=False
            )
        try:
            self._prepare()
        except InputError:
            self.close()
            raise

    def _prepare(self) -> None:
        """Check the format, and create the tables if the log is new."""
        self._execute("PRAGMA synchronous = FULL")
        stored_format = self._first_value("PRAGMA user_version")
        if stored_format > FORMAT:
            raise InputError(
                f"{self.path} has format {stored_format}, and this version reads up to {FORMAT}. Upgrade scootroute."
            )
        if stored_format == 0:
            self._execute("PRAGMA journal_mode = WAL")
            with self._transaction():
                if self._first_value("PRAGMA user_version") == 0:  # another process may have been quicker
                    for statement in SCHEMA:
                        self._execute(statement)

    def close(self) -> None:
        self._connection.close()

    # Events

    def append(self, night: int, events: Sequence[Event]) -> None:
        """Add all of these events or none. They are on disk when this returns.

        An event whose id the night already has is skipped, so sending a tap twice is harmless.
        """
        rows = [(event.id, night, event.kind, encode_event(event)) for event in events]
        insert = "INSERT OR IGNORE INTO events (id, night, kind, body) VALUES (?, ?, ?, ?)"
        with self._transaction(), self._explaining_errors():
            self._connection.executemany(insert, rows)

    def events(self, night: int, after: int = 0) -> list[Event]:
        """A night's events in order, beginning after the one with this number."""
        rows = self._execute("SELECT number, body FROM events WHERE night = ? AND number > ? ORDER BY 1", night, after)
        with self._explaining_errors():
            return [decode_event(number, body) for number, body in rows]

    @property
    def data_version(self) -> int:
        """A number that changes whenever another connection has written."""
        return self._first_value("PRAGMA data_version")

    # Documents

    def store(self, night: int, document: Any) -> int:
        """Add a plan or the known scooters, and return a number. Nothing changes until an event names that number."""
        text = json.dumps(document, default=to_json, allow_nan=False)
        content = zlib.compress(text.encode(), COMPRESSION_LEVEL)
        with self._transaction():
            self._execute("INSERT INTO documents (night, content) VALUES (?, ?)", night, content)
            number = self._first_value("SELECT last_insert_rowid()")
        self.documents.put(number, document)
        return number

    def document(self, record_type: type[Record], number: int) -> Record:
        document = self.documents.get(number)
        if document is None:
            content = self._first_value("SELECT content FROM documents WHERE number = ?", number)
            with self._explaining_errors():
                document = from_json(record_type, json.loads(zlib.decompress(content)))
            self.documents.put(number, document)
        return document

    def night_of_document(self, number: int) -> int | None:
        return self._first_value("SELECT night FROM documents WHERE number = ?", number)

    # Nights

    @property
    def night_count(self) -> int:
        return self._first_value("SELECT max(night) FROM events") or 0

    @property
    def open_night(self) -> int | None:
        """The number of the night that was opened last, unless it has been retired since."""
        opening_number, night = self._latest_row(Opened)
        retiring_number, _ = self._latest_row(Retired)
        return night if opening_number > retiring_number else None

    @property
    def retired_nights(self) -> list[int]:
        """The numbers of the nights that can be restored, the latest first."""
        rows = self._execute("SELECT night FROM events WHERE kind = ? ORDER BY number DESC", kind_of(Retired))
        open_night = self.open_night
        return list(dict.fromkeys(night for (night,) in rows if night != open_night))

    def _latest_row(self, event_type: type[Event]) -> tuple[int, int]:
        """The number and the night of the latest event of this type; zeros if there is none."""
        query = "SELECT number, night FROM events WHERE kind = ? ORDER BY 1 DESC LIMIT 1"
        rows = self._execute(query, kind_of(event_type))
        return rows[0] if rows else (0, 0)

    # Facts

    def fact(self, name: str) -> str | None:
        return self._first_value("SELECT value FROM facts WHERE name = ?", name)

    def set_fact(self, name: str, value: str) -> None:
        self._execute("INSERT OR REPLACE INTO facts VALUES (?, ?)", name, value)

    def token(self, holder: str, renew: bool = False) -> str:
        """The secret in the link of a van or of the dispatcher. It is made on first use."""
        name = f"token {holder}"
        if renew:
            self.set_fact(name, secrets.token_urlsafe(TOKEN_BYTES))
        elif self.fact(name) is None:
            # If another process has made one meanwhile, that one stays.
            self._execute("INSERT OR IGNORE INTO facts VALUES (?, ?)", name, secrets.token_urlsafe(TOKEN_BYTES))
        return self.fact(name) or ""

    def tokens(self) -> dict[str, str]:
        """All tokens, by holder."""
        rows = self._execute("SELECT name, value FROM facts WHERE name LIKE 'token %'")
        return {name.removeprefix("token "): token for name, token in rows}

    # SQLite

    def _execute(self, query: str, *parameters: Any) -> list[Any]:
        with self._explaining_errors():
            return self._connection.execute(query, parameters).fetchall()

    def _first_value(self, query: str, *parameters: Any) -> Any:
        """The first column of the first row, or None if there is no row."""
        rows = self._execute(query, *parameters)
        return rows[0][0] if rows else None

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        self._execute("BEGIN IMMEDIATE")
        try:
            yield
            self._execute("COMMIT")
        finally:
            self._connection.rollback()  # does nothing after a commit

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        """Turn a failure of the disk or a damaged log into an error that names the remedy."""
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


def _create_private_file(path: Path) -> None:
    """Create the file if it is missing. Only its owner may read it, since it holds the links' tokens."""
    with suppress(FileExistsError):
        os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, OWNER_ONLY))
