"""Run `scootroute serve` on loopback with a clock that the scenario sets, and record its replies.

Run as a module, this file is the server's process.
"""

import contextlib
import json
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import requests

from benchmarks.snapshot.environment import timestamp
from benchmarks.snapshot.normalise import format_text
from benchmarks.snapshot.session import Session

TIMEOUT = 300  # seconds; a first replan has to compile
POLL_INTERVAL = 0.1  # seconds; well within the server's limit on requests
DISPATCHER = "dispatcher"
# The seconds since a phone was heard go by the monotonic clock, and a QR code holds the token.
VOLATILE_FIELDS = re.compile(r'("heard": |"code": "data:image/png;base64,)[\w+/=]+')


class Server:
    """A client for a running server. A `holder` is whoever has a link: the dispatcher, or a van's number."""

    def __init__(self, session: Session, links: dict[str, Any], clock_file: Path) -> None:
        self._session = session
        self._clock_file = clock_file
        self._base_url = links[DISPATCHER].rpartition("/")[0]
        self._tokens = {int(van): link.partition("#")[2] for van, link in links["vans"].items()}
        self._tokens[DISPATCHER] = links[DISPATCHER].partition("#")[2]
        session.masks.add(self._base_url, "server")

    def set_clock(self, format_time_of_day: str) -> None:
        _set_clock(self._clock_file, format_time_of_day)

    def get(self, path: str, holder: int | str | None = DISPATCHER) -> Any:
        """Record a GET request's reply, and return its body if that is JSON."""
        return self._record(f"GET {path} as {holder}", self._send("GET", path, holder))

    def post(self, path: str, body: Any, holder: int | str | None = DISPATCHER) -> Any:
        """Record a POST request's reply. A body of bytes is sent as it is, and any other as JSON.

        If the request starts a replan, wait for it and record the night that results.
        """
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        title = f"POST {path} as {holder} {content[:200].decode(errors='replace')}"
        response = self._send("POST", path, holder, content)
        job_id = response.json().get("job")
        if job_id is None:
            return self._record(title, response)
        self._session.masks.add(job_id, "job")
        self._wait_for_replan()
        self._record(title, response)
        return self.get("/api/night")

    def _send(self, method: str, path: str, holder: int | str | None, content: bytes = b"") -> requests.Response:
        headers = {} if holder is None else {"Authorization": f"Bearer {self._tokens[holder]}"}
        return requests.request(method, self._base_url + path, data=content, headers=headers, timeout=TIMEOUT)

    def _wait_for_replan(self) -> None:
        deadline = time.monotonic() + TIMEOUT
        while self._send("GET", "/api/night", DISPATCHER).json()["job"]["isRunning"]:
            if time.monotonic() > deadline:
                raise TimeoutError("The server's replan did not finish.")
            time.sleep(POLL_INTERVAL)

    def _record(self, title: str, response: requests.Response) -> Any:
        lines = [f"status {response.status_code}"]
        for name, value in sorted(response.headers.lower_items()):
            if name not in ("date", "content-length"):
                lines.append(f"{name}: {value}")
        lines.append(VOLATILE_FIELDS.sub(r"\1<masked>", format_text(response.text)))
        self._session.record(title, "\n".join(lines))
        return response.json() if "json" in response.headers.get("content-type", "") else None


@contextlib.contextmanager
def serving(session: Session, *arguments: str, clock: str) -> Iterator[Server]:
    """Serve the session's workspace, and record what the server printed once it has stopped."""
    with tempfile.TemporaryDirectory() as folder:
        clock_file = Path(folder) / "clock"
        _set_clock(clock_file, clock)
        # `serve` has no --iterations. With no time to search, its replans stop at their first plan, and so repeat.
        options = ["--json", "--port", "0", "--time-limit", "0", "--threads", "1"]
        command = [sys.executable, "-m", __name__, str(clock_file), "serve", *options, *arguments]
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        try:
            first_line = process.stdout.readline()
            if not first_line:
                raise RuntimeError(f"The server did not start:\n{process.stderr.read()}")
            server = Server(session, json.loads(first_line), clock_file)
            session.record(f"serve {' '.join(arguments)}", first_line)
            yield server
            process.send_signal(signal.SIGINT)
            stdout, stderr = process.communicate(timeout=TIMEOUT)
        finally:
            process.kill()
            process.wait()
    session.record("stop serving", f"exit code {process.returncode}\n--- stdout\n{stdout}--- stderr\n{stderr}")


def _set_clock(clock_file: Path, format_time_of_day: str) -> None:
    # Renaming is atomic, so the server never reads half a number.
    draft = clock_file.with_suffix(".draft")
    draft.write_text(str(timestamp(format_time_of_day)))
    draft.replace(clock_file)


def _run_scootroute(clock_file: Path, arguments: list[str]) -> None:
    time.time = lambda: float(clock_file.read_text())
    # A shell starts background jobs with Ctrl-C ignored, which would change how the server stops.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    from scootroute.cli import app

    app(arguments, prog_name="scootroute")


if __name__ == "__main__":
    _run_scootroute(Path(sys.argv[1]), sys.argv[2:])
