"""The wheel is complete. `make test-install` also installs into clean environments, which is slow."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import version

import pytest
from packaging.requirements import Requirement

import tightgap
from support import ROOT, write_instance
from tightgap.hybrid.problems import NAMES

LAYERS = ("cli", "core", "heuristics", "hybrid", "instances", "models", "reports")
slow = pytest.mark.skipif(not os.environ.get("TIGHTGAP_INSTALL"), reason="run by `make test-install`")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the checkout, since a build leaves files behind and reuses stale ones."""
    copy = tmp_path_factory.mktemp("build") / "source"
    leftovers = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "out")
    return shutil.copytree(ROOT, copy, ignore=leftovers)


@pytest.fixture(scope="module")
def wheel(source):
    copy = shutil.copytree(source, source.with_name("built"))
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", copy / "dist", copy)
    return next((copy / "dist").glob("*.whl"))


def test_the_wheel_holds_every_module_and_data_file_and_nothing_else(source, wheel):
    files = [path for layer in LAYERS for path in (source / layer).rglob("*") if path.is_file()]
    wanted = {
        "__init__.py",
        "__main__.py",
        "py.typed",
        *(path.relative_to(source).as_posix() for path in files),
    }
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert held == {f"tightgap/{name}" for name in wanted}


def test_the_version_is_one_and_every_dependency_has_a_tested_pin():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["version"] == tightgap.__version__ == version("tightgap")
    lines = (ROOT / "constraints.txt").read_text().lower().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    extras = [item for group in project["optional-dependencies"].values() for item in group]
    for requirement in map(Requirement, [*project["dependencies"], *extras]):
        if requirement.name != "tightgap":
            assert pins[requirement.name.lower()] in requirement.specifier


@pytest.fixture(scope="module")
def git_url(source):
    copy = shutil.copytree(source, source.with_name("repository"))
    for command in ("init", "add .", "-c user.name=test -c user.email=test@localhost commit -m test"):
        run("git", *command.split(), cwd=copy)
    return f"git+{copy.as_uri()}"


@slow
@pytest.mark.parametrize("pins", [["-c", ROOT / "constraints.txt"], []], ids=["pinned", "latest"])
@pytest.mark.parametrize("origin", ["wheel", "git_url"])
def test_a_clean_install_solves_every_problem(request, tmp_path_factory, tmp_path, origin, pins):
    # One place for all four: kernels are cached by install, and are compiled again only if numba differs.
    home = tmp_path_factory.getbasetemp() / "clean"
    run(sys.executable, "-m", "venv", "--clear", home)
    run(home / "bin" / "pip", "install", "--no-compile", *pins, request.getfixturevalue(origin))
    options = {"cwd": tmp_path, "env": {"TIGHTGAP_CACHE": str(home.with_name("kernels")), **os.environ}}
    command, limits = home / "bin" / "tightgap", ["--time-limit", 15, "--json", "--out", "out"]
    assert json.loads(run(command, "demo", *limits, **options))["solution"]
    for problem in NAMES:
        source = write_instance(tightgap.generate(problem, 12), tmp_path / problem)
        assert json.loads(run(command, "solve", problem, *source, *limits, **options))["solution"]
