"""Take the computer's date, time zone, settings and network out of the results."""

import gc
import os
import sys
import time
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

ROOT = Path(__file__).resolve().parents[2]
REAL_DATA = Path(os.environ.get("SCOOTROUTE_DATA", ROOT.parent / "shared" / "data")).resolve()
CLOSED_PORT_URL = "http://127.0.0.1:9"
# The day must lie in the past: scootroute deletes compiled code that looks idle by this clock.
TODAY = "2025-05-14"
# The zone of the map on which nights are served. It is the computer's too, for revisions that go by that.
ZONE = "Europe/Helsinki"


def timestamp(format_time_of_day: str) -> float:
    """Convert a time such as 22:15 on the scenarios' day to Unix time."""
    return datetime.fromisoformat(f"{TODAY}T{format_time_of_day}").replace(tzinfo=ZoneInfo(ZONE)).timestamp()


def isolate(source: Path) -> None:
    """Set this process and its children up to run the package in `source`. Call it before importing scootroute."""
    for name in list(os.environ):
        steers_output = name in ("FORCE_COLOR", "TTY_COMPATIBLE", "NUMBA_BOUNDSCHECK")
        if steers_output or name.startswith("SCOOTROUTE_") or name.lower().endswith("_proxy"):
            del os.environ[name]
    os.environ.update(
        SCOOTROUTE_NOMINATIM_URL=CLOSED_PORT_URL,
        SCOOTROUTE_OVERPASS_URL=CLOSED_PORT_URL,
        PYTHONPATH=os.pathsep.join([str(source), str(ROOT)]),
        OPENBLAS_NUM_THREADS="1",
        COLUMNS="120",
        TZ=ZONE,
    )
    sys.path.insert(0, str(source))
    gc.set_threshold(200_000)  # as the installed command does, for speed

    # Only the calendar stands still. Time limits go by the monotonic clock, which keeps running.
    time.tzset()
    noon = timestamp("12:00")
    time.time = lambda: noon
