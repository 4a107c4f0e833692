import json
import os
import socket
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the command sets it; idle BLAS threads spin and slow other workers
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["NUMBA_CACHE_DIR"] = str(ROOT / ".numba-cache")

pytest.register_assert_rewrite("tests.support")


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Each test has a folder of its own, and can look up no host but loopback."""
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("SCOOTROUTE_") or name.lower().endswith("_proxy")]:
        if name != "SCOOTROUTE_DATA":
            monkeypatch.delenv(name)
    look_up = socket.getaddrinfo

    def loopback_only(host, *rest, **more):
        if host not in ("127.0.0.1", "localhost"):
            raise socket.gaierror(f"tests may not look up {host}")
        return look_up(host, *rest, **more)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    monkeypatch.setattr(socket, "gethostbyname", lambda host: loopback_only(host, None, socket.AF_INET)[0][4][0])


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("SCOOTROUTE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"the real data is not in {folder}; set SCOOTROUTE_DATA")
    return folder


@pytest.fixture
def cli(tmp_path):
    from tests.support.cli import Cli

    return Cli(tmp_path / "scootroute-work")


@pytest.fixture
def town(cli):
    """A workspace with a grid of streets."""
    from tests.support.maps import grid

    cli("fetch", grid().write("town.osm"))
    return cli


@pytest.fixture
def first(town):
    """The plan of a night for two vans on the grid."""
    from tests.support.night import planned_night

    return planned_night(town)


@pytest.fixture
def oslo(cli, data):
    cli("fetch", data / "oslo/centre.osm.pbf")
    cli("snap", data / "oslo/scooters-0920.csv", "--battery-below", 40, "--depot", "59.9127,10.7900")
    return cli


@pytest.fixture
def serve():
    from tests.support.server import Server

    servers = []

    def start(routes=None):
        servers.append(Server(routes or {}))
        return servers[-1]

    yield start
    for server in servers:
        server.close()


@pytest.fixture
def waits(monkeypatch):
    """The pauses that retries ask for, without the waiting."""
    import time

    asked = []

    def record(seconds):
        if seconds:  # osmnx sleeps for no time before each request
            asked.append(seconds)

    monkeypatch.setattr(time, "sleep", record)
    return asked


@pytest.fixture
def write():
    def write_file(name, content):
        path = Path(name)
        path.parent.mkdir(exist_ok=True)
        content = content if isinstance(content, (str, bytes)) else json.dumps(content)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    from tests.support.browser import FLAGS, chromium

    path = chromium()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def visit(browser):
    from tests.support.browser import Visitor

    visitor = Visitor(browser)
    yield visitor
    visitor.close()
    assert visitor.trouble == []


@pytest.fixture
def served():
    from tests.support.served import Served

    running = []

    def start(*arguments):
        running.append(Served(*arguments))
        return running[-1]

    yield start
    for each in running:
        assert "Traceback" not in each.kill()
