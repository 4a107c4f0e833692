"""A numba that lacks what `jit/` needs gets a sentence, not a traceback."""

import ast
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import numba
import pytest
from numba.core import codegen
from packaging.requirements import Requirement

from scootroute.jit import compatibility, inlined_functions

ROOT = Path(__file__).parents[2]
# Code that damages numba in a fresh process, and what the message must then name.
DAMAGES = {
    "no numba": ("import sys; sys.modules['numba'] = None", "numba cannot be imported"),
    "lost module": (
        "import numba, sys; sys.modules['numba.core.compiler_lock'] = None",
        "lacks numba.core.compiler_lock",
    ),
    "lost method": (
        "from numba.core import codegen; del codegen.CPUCodeLibrary._optimize_functions",
        "lacks numba.core.codegen.JITCodeLibrary._optimize_functions",
    ),
}


def run_python(script, *arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, "-c", script, *arguments], env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(("damage", "cause"), DAMAGES.values(), ids=DAMAGES)
def test_a_command_names_the_cause_and_the_remedy(damage, cause):
    result = run_python(f"{damage}\nfrom scootroute.__main__ import main; main()", "demo")
    assert result.returncode == 2
    (message,) = result.stderr.splitlines()
    assert cause in message
    assert "install scootroute again" in message


def test_the_api_raises_its_own_error():
    damage, cause = DAMAGES["lost method"]
    script = f"""{damage}
import scootroute
try:
    scootroute.plan([[0, 1], [1, 0]], k=1)
except scootroute.ScootrouteError as error:
    print(error)
"""
    assert cause in run_python(script).stdout


def private_names_used_in(source):
    """Yield the full name of everything that a source file takes from `numba.core`."""
    tree = ast.parse(source.read_text())
    modules = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module == "numba.core":
            modules.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("numba.core."):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id in modules:
            yield f"numba.core.{node.value.id}.{node.attr}"


def test_the_check_covers_every_private_import():
    checked = set()
    for module, names in compatibility.REQUIRED_NAMES.items():
        checked.update(f"{module}.{name.partition('.')[0]}" for name in names)
    used = {name for source in (ROOT / "scootroute/jit").glob("*.py") for name in private_names_used_in(source)}
    assert used
    assert used <= checked


def test_the_check_covers_every_private_override():
    overrides = {
        f"JITCodeLibrary.{name}"
        for name, member in vars(inlined_functions._FragmentLibrary).items()
        if callable(member)
    }
    assert overrides
    assert overrides <= set(compatibility.REQUIRED_NAMES[codegen.__name__])


def test_numba_is_capped_on_every_platform():
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    requirements = [Requirement(line) for line in dependencies if line.startswith("numba")]
    assert not any("99" in requirement.specifier for requirement in requirements)
    (applicable,) = (requirement for requirement in requirements if requirement.marker.evaluate())
    assert numba.__version__ in applicable.specifier
