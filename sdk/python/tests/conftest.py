"""The real host, built once from this repository."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


def run(*command, cwd, status=0, **environment):
    """Run a command with this interpreter as `python3`, and return all that it printed."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env=os.environ | {"PATH": path} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=600,
    )
    assert done.returncode == status, done.stdout
    return done.stdout


@pytest.fixture(scope="session")
def host(tmp_path_factory):
    program = tmp_path_factory.mktemp("host") / "visibias"
    run("go", "build", "-o", program, "./cmd/host", cwd=ROOT)
    return program


@pytest.fixture
def api(host, tmp_path, monkeypatch):
    """Have the Python API drive that host, in an empty working folder."""
    monkeypatch.setattr("visibias._program.find", lambda: str(host))
    monkeypatch.chdir(tmp_path)


def small(**keys):
    """Return a study that takes a moment."""
    return {
        "version": 1,
        "draws": 2,
        "instrument": {"layout": {"square": 3}},
        "bands": {"edges": [28, 88, 148]},
        "systematics": [{"plugin": "gain", "params": {"rms": 0.01}}],
    } | keys


@pytest.fixture
def study(host, tmp_path_factory):
    """Return a function that runs a study file, or a list of systematics, on a small array."""

    def results(source, *settings, **environment):
        folder = tmp_path_factory.mktemp("study")
        if isinstance(source, list):
            systematics, source = source, folder / "study.json"
            source.write_text(json.dumps({"version": 1, "systematics": systematics}))
        small = ["draws=2", "instrument.layout.square=4", "bands.edges=[28, 88, 148]"]
        small += ["criterion.precision=100%", *settings]
        run(host, "run", source, "--out", "out", *(f"--set={s}" for s in small), cwd=folder, **environment)
        return json.loads((folder / "out" / "results.json").read_text())

    return results
