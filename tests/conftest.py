import gc
import json
import os
import shutil
import socket
from functools import cache
from pathlib import Path

import pytest
import typer.main
from filelock import FileLock

ROOT = Path(__file__).parent.parent
PLANNING_TIME = 1_768_478_400.0  # noon UTC on Thursday 2026-01-15, far from any clock change

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the command sets it; idle BLAS threads spin and slow other workers
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["NUMBA_CACHE_DIR"] = str(ROOT / ".numba-cache")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each command that a test starts would parse the package anew

pytest.register_assert_rewrite("tests.support")


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers():
    """Make `-n auto` start one worker more, since one is often waiting for a lock, a server or a browser."""
    core_count = yield
    return core_count + 1


@pytest.fixture(scope="session", autouse=True)
def no_repeated_work():
    """Spare the tests work that changes no result."""
    from scootroute.cli import GC_THRESHOLD
    from tests.support.compiling import compile_once
    from tests.support.utm import zones_at

    gc.set_threshold(GC_THRESHOLD)  # as the command sets it
    gc.freeze()  # so that no collection goes through the imported modules again
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("numba.core.dispatcher.Dispatcher.compile", compile_once)
        # typer's runner builds the parser of every command anew for each call.
        patch.setattr("typer.testing._get_command", cache(typer.main.get_command))
        patch.setattr("pyproj.database.query_utm_crs_info", zones_at)
        yield


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Each test has a folder of its own, plans for the same date, and can look up no host but loopback."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("scootroute.steps.plan_clock.planning_time", lambda: PLANNING_TIME)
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
def build_once(cli, tmp_path_factory):
    """Fill the test's workspace. The first test to ask for a name calls `build`, and the others get a copy."""
    own_folder = tmp_path_factory.getbasetemp()
    shared_folder = own_folder.parent if "PYTEST_XDIST_WORKER" in os.environ else own_folder

    def build_or_copy(name, build):
        original = shared_folder / f"workspace-{name}"
        with FileLock(original.with_suffix(".lock")):
            if original.exists():
                shutil.copytree(original, cli.folder, dirs_exist_ok=True)
            else:
                build()
                shutil.copytree(cli.folder, original)

    return build_or_copy


@pytest.fixture
def oslo_streets(cli, data, build_once):
    """A workspace with the streets of central Oslo."""
    build_once("oslo-streets", lambda: cli("fetch", data / "oslo/centre.osm.pbf"))
    return cli


@pytest.fixture
def oslo(oslo_streets, data, build_once):
    """A workspace with the streets of central Oslo and the scooters under 40%, ready for routing but with no plan."""
    from scootroute.storage.workspace import Workspace

    def snap_and_fill_routing_cache():
        oslo_streets("snap", data / "oslo/scooters-0920.csv", "--battery-below", 40, "--depot", "59.9127,10.7900")
        oslo_streets.plan(iterations=0)
        Workspace(oslo_streets.folder).remove_plan()

    build_once("oslo", snap_and_fill_routing_cache)
    return oslo_streets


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
def set_computer(monkeypatch):
    """A function that stops the computer's clock at a Unix time, and puts the computer in a time zone."""
    import time

    if not hasattr(time, "tzset"):
        pytest.skip("this system cannot change a process's time zone")
    real_time = time.time
    stopped_at = []

    def read_clock():
        # A module that is imported meanwhile may keep this function, so it tells the real time again afterwards.
        return stopped_at[-1] if stopped_at else real_time()

    with pytest.MonkeyPatch.context() as patch:

        def set_time_and_zone(timestamp, zone="UTC"):
            stopped_at.append(timestamp)
            patch.setenv("TZ", zone)
            time.tzset()

        patch.setattr(time, "time", read_clock)
        monkeypatch.setattr("scootroute.steps.plan_clock.planning_time", read_clock)
        yield set_time_and_zone
    stopped_at.clear()
    time.tzset()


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
