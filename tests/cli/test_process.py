"""What only shows in a process of its own."""

import json
import os
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.cli import collected
from tests.support.compiling import share_machine_code

ROOT = Path(__file__).parents[2]


def test_help_imports_nothing_heavy_and_links_the_policies():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "scootroute", "--help"], capture_output=True, text=True
    )
    assert "policies/nominatim" in result.stdout and "overpass" in result.stdout
    assert not any(name in result.stderr for name in ("numpy", "numba", "requests", "osmnx"))


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGINT to send")
def test_ctrl_c_keeps_the_best_plan(town):
    town.plan()
    command = [sys.executable, "-m", "scootroute", "plan", "--time-limit", "900", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as child:
        next(line for line in child.stderr if "Searching" in line)
        child.send_signal(signal.SIGINT)
        plan = json.load(child.stdout)
        assert "Stopped early" in child.stderr.read()
    assert child.returncode == 0 and len(collected(plan)) == 150


def test_the_demo_runs_from_a_built_wheel(cli, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    cli("demo", "--dir", tmp_path / "from-source")  # compiles the demo's kernels, unless other tests have
    share_machine_code(tmp_path / "site/scootroute", tmp_path / "compiled")
    script = "import scootroute.cli as cli; assert 'site' in cli.__file__; cli.main()"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "NUMBA_CACHE_DIR": str(tmp_path / "compiled")}
    result = subprocess.run([sys.executable, "-c", script, "demo"], env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "site/scootroute/py.typed").exists()
    assert "Compiling" in result.stderr and "Sample data" in result.stdout
    assert "OpenStreetMap" in (tmp_path / "scootroute-work/map.html").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="it takes /dev/full and a shell")
@pytest.mark.parametrize("redirect", [">&-", ">/dev/full", "| true"])
@pytest.mark.parametrize("command", ["render --output -", "report", "report --json", "plan --help"])
def test_a_closed_or_full_output_gets_a_sentence(first, command, redirect):
    line = f"set -o pipefail; (sleep 0.2; {sys.executable} -m scootroute {command}) {redirect}"
    result = subprocess.run(["bash", "-c", line], capture_output=True, text=True)
    assert result.returncode == 2 and result.stderr.startswith("Error: The output") and result.stderr.count("\n") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="it takes /dev/full and a shell")
@pytest.mark.parametrize("redirect", ["2>&-", "2>/dev/full"])
def test_work_goes_on_without_its_messages(town, redirect):
    line = f"{sys.executable} -m scootroute snap --random 5 {redirect}"
    assert "Snapped   5" in subprocess.run(["bash", "-c", line], capture_output=True, text=True).stdout


@pytest.mark.parametrize("module", ["typer", "numpy", "numba"])
def test_ctrl_c_during_start_up_gets_a_sentence(town, module):
    script = (
        "import signal, sys\n"
        "def interrupt_import(event, arguments):\n"
        f"    if event == 'import' and arguments[0] == {module!r}:\n"
        "        signal.raise_signal(signal.SIGINT)\n"
        "sys.addaudithook(interrupt_import)\n"
        "from scootroute.__main__ import main; main()"
    )
    result = subprocess.run([sys.executable, "-c", script, "plan"], capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("\n")) == (130, 1) and "Ctrl-C" in result.stderr


@pytest.mark.parametrize(
    ("words", "offered"),
    [("pl", ["plan"]), ("plan --obj", ["--objective"]), ("plan --method greedy-", ["greedy-clustering"])],
)
def test_the_shell_completes_commands_options_and_choices(words, offered):
    asked = {
        "_SCOOTROUTE_COMPLETE": "complete_bash",
        "COMP_WORDS": f"scootroute {words}",
        "COMP_CWORD": str(len(words.split())),
    }
    result = subprocess.run(
        [sys.executable, "-m", "scootroute"], env=os.environ | asked, capture_output=True, text=True
    )
    assert result.stdout.split() == offered
