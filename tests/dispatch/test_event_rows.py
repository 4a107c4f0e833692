"""Events are stored as format 1 of the log has them."""

import json
import math
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from scootroute.dispatch.log.event_rows import decode_event, encode_event
from scootroute.model.events import SERVED_EVENT_TYPES, UnknownEvent, Withdrawn
from scootroute.model.scooters import PlacedScooter
from scootroute.model.tasks import SCOOTER_KINDS

STORED_LOG = Path(__file__).parents[1] / "stored/night-1/night.sqlite"


@pytest.fixture
def stored_rows(tmp_path):
    """The number and the body of each event that the first release wrote."""
    with closing(sqlite3.connect(shutil.copy(STORED_LOG, tmp_path))) as database:
        return database.execute("SELECT number, body FROM events").fetchall()


def test_each_released_row_is_written_again_to_the_letter(stored_rows):
    assert stored_rows
    for number, body in stored_rows:
        event = decode_event(number, body)
        assert not isinstance(event, UnknownEvent)
        assert event.number == number
        assert encode_event(event) == body


@pytest.mark.parametrize("task", SCOOTER_KINDS)
def test_each_kind_of_task_has_an_event(stored_rows, task):
    body = next(json.loads(body) for _, body in stored_rows if json.loads(body)["kind"] == "taken")
    body["kind"] = task.effects.event
    body["scooter"]["task"] = task.value
    event = decode_event(1, json.dumps(body))
    assert type(event) is SERVED_EVENT_TYPES[task.effects.event]
    assert event.task == task


def test_whole_numbers_and_lone_surrogates_survive():
    scooter = PlacedScooter("a\udc80", lat=60.0, lon=10.0, node=1, walk=0)
    event = decode_event(1, encode_event(Withdrawn(at=300, scooter=scooter)))
    assert event.scooter == scooter
    assert type(event.at) is int


@pytest.mark.parametrize(
    "body",
    [
        {"kind": "opened", "at": math.nan},
        {"kind": "shift", "at": 0, "shift": math.inf},
        {"kind": "van-out", "at": 0},
        {"at": 0},
    ],
)
def test_a_damaged_row_is_refused(body):
    with pytest.raises(ValueError):
        decode_event(1, json.dumps(body))


def test_a_kind_from_a_later_release_is_kept_under_its_name():
    assert decode_event(1, json.dumps({"kind": "break-taken", "at": 5, "van": 1})).kind == "break-taken"
