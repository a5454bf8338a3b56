"""Plugin classes put straight into a study."""

import os
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from conftest import run, small

import visibias

pytestmark = pytest.mark.usefixtures("api")

CELL = """
from __future__ import annotations
import dataclasses, enum, functools, os
from typing import Literal
import numpy as np
import visibias
import helper

SCALE = 1.0
TABLE = np.array([1.0, 1.0])
WORDS = {"north", "south", "east", "west"}

class Side(enum.Enum):
    LEFT = 1

@dataclasses.dataclass
class Model:
    factor: float = 1.0

MODEL = Model()

@functools.cache
def power(n):
    return 1 if n == 0 else 1 * power(n - 1)

def scaled(by):
    return lambda x: by * x

halve = scaled(0.5)

class Phase(visibias.Plugin):
    name, version = "phase", "1"
    rms: float = visibias.parameter("rms phase", unit="rad", example=0.01, amplitude=True)
    kind: Literal["a", "b"] = visibias.parameter("unused", default="a")

    def jones(self, request):
        assert self.kind in {"a", "b", "c"} and len(WORDS) == 4
        size = halve(SCALE * TABLE[1] * MODEL.factor * power(2) * Side.LEFT.value * helper.two())
        return np.exp(1j * size * self.rms * request.rng().standard_normal((9, 1, 1))) * np.eye(2)
"""
DIGEST = """
import pathlib, sys, tempfile
from visibias._classes import send
for number, cell in enumerate(sys.argv[1:]):
    exec(compile(cell, f"cell-{id(cell)}-{number}", "exec"))
    with tempfile.TemporaryDirectory() as folder:
        print(send(Phase, pathlib.Path(folder))[0]["command"][0])
"""
EDITS = [
    ("1j * size", "2j * size"),
    ("SCALE = 1.0", "SCALE = 1.5"),
    ("[1.0, 1.0]", "[1.0, 1.5]"),
    ("scaled(0.5)", "scaled(0.25)"),
    ("MODEL = Model()", "MODEL = Model(2.0)"),
    ("1 * power", "2 * power"),
    ("LEFT = 1", "LEFT = 2"),
    ('"west"', '"up"'),
    ('default="a"', 'default="b"'),
    ("np.exp(", "np.expm1("),
]


@pytest.fixture
def helper(api):
    Path("helper.py").write_text("from deeper import two")
    Path("deeper.py").write_text("def two(): return 2")


def commands(*cells, seed="0"):
    """Return the command that a new session makes of each cell's class. It is in the folder's fingerprint."""
    return run("python3", "-c", DIGEST, *cells, cwd=".", PYTHONHASHSEED=seed).split()


@pytest.mark.usefixtures("helper")
def test_any_edit_and_nothing_else_changes_the_fingerprint():
    same, again, *edited = commands(CELL, CELL, *(CELL.replace(*edit) for edit in EDITS))
    assert same == again
    assert len({same, *edited}) == 1 + len(EDITS)
    moved = "# a comment\n\n" + CELL + "import pandas, numpy.random\npower(5)\nUNUSED = 3"
    assert commands(moved, seed="1") == [same]
    Path("deeper.py").write_text("def two(): return 2.5")
    assert commands(CELL) != [same]


@pytest.mark.usefixtures("helper")
def test_a_module_that_only_a_method_imports_is_in_the_fingerprint():
    cell = CELL.replace("        size =", "        from lab.models import late\n        size =")
    Path("lab/models").mkdir(parents=True)
    Path("lab/models/late.py").write_text("raise SystemExit\ndef factor():\n    from .. import constants")
    Path("lab/constants.py").write_text("K = 1")
    before = commands(cell)
    Path("lab/unused.py").write_text("")
    assert commands(cell) == before
    Path("lab/constants.py").write_text("K = 2")
    assert commands(cell) != before


@pytest.mark.usefixtures("helper")
def test_a_class_in_main_gives_the_numbers_of_its_script_and_resumes(host):
    params = {"rms": "2 deg"}
    Path("plugin.py").write_text(CELL + "visibias.serve(Phase)")
    entry = {"plugin": "phase", "command": [sys.executable, "plugin.py"], "params": params}
    wanted = visibias.run(small(systematics=[entry]))["spectra"]["TT"]["alpha"]
    assert wanted.min() > 0

    Path("main.py").write_text(
        f"{CELL}\nvisibias._program.find = lambda: {str(host)!r}\n"
        f"visibias.run({small()!r}, set={{'systematics': [dict(plugin=Phase, params={params})]}}, out='out')"
    )
    for seed in "12":
        run("python3", "main.py", cwd=".", PYTHONHASHSEED=seed)
    np.testing.assert_array_equal(visibias.load("out")["spectra"]["TT"]["alpha"], wanted)
    Path("main.py").write_text(Path("main.py").read_text().replace(*EDITS[1]))
    assert "InputError: out: holds a different study" in run("python3", "main.py", cwd=".", status=1)


FACTOR = 1.0


class Turn(visibias.Plugin):
    name, version = "gain", "1"  # as a bundled plugin is called
    rms: float = visibias.parameter("rms phase", unit="rad", example=0.01, amplitude=True)

    def __init__(self, factor=1.0):
        self.factor = factor

    def jones(self, request):
        Path("pid").write_text(str(os.getpid()))
        return np.exp(1j * FACTOR * self.factor * self.rms * request.rng().normal(size=(9, 1, 1))) * np.eye(2)


def alpha(study, **settings):
    return visibias.run(study, **settings)["spectra"]["TT"]["alpha"].tolist()


def test_instances_settings_and_globals_reach_another_process(monkeypatch):
    study = small(systematics=[{"plugin": Turn, "params": {"rms": "0.02 rad"}}])
    wanted = alpha(study)
    assert int(Path("pid").read_text()) != os.getpid()
    assert study["systematics"][0]["plugin"] is Turn

    double = Turn(factor=2.0)
    double.rms = 0.01
    assert alpha(small(systematics=[double])) == wanted
    assert alpha(small(), set={"systematics.0.plugin": double}) == wanted
    assert alpha(study, set={"systematics.0.plugin": "gain", "systematics.0.params.rms": 0.01}) == alpha(
        small()
    )
    monkeypatch.setitem(globals(), "FACTOR", 4.0)
    assert alpha(study, set={"systematics.0.params.rms": "0.005 rad"}) == wanted


def test_a_sweep_takes_classes():
    entries = [{"plugin": Turn(factor), "params": {"rms": "0.02 rad"}} for factor in (0.0, 1.0)]
    none, some = visibias.sweep(small(), {"systematics.0": entries}).table()["worst"]
    assert none < 1e-6 < some


def test_a_class_that_cannot_serve_is_refused():
    class Nameless(visibias.Plugin):
        def jones(self, request): ...

    for plugin, message in [
        (Nameless, r"systematics\[0\].plugin: Nameless needs a line such as name"),
        (Turn(threading.Lock()), "cannot be sent .*lock"),
        ({"plugin": Turn, "params": {"rms": 3}}, r"^systematics\[0\].params.rms: .*unit"),
    ]:
        with pytest.raises(visibias.InputError, match=message):
            visibias.run(small(systematics=[plugin]))


def test_a_sweep_with_a_failed_point_raises_and_keeps_the_rest():
    entries = [{"plugin": Turn(factor), "params": {"rms": "0.02 rad"}} for factor in (None, 1.0)]
    with pytest.raises(RuntimeError):
        visibias.sweep(small(), {"systematics.0": entries}, out="out")
    result = visibias.load("out")
    assert result["points"][0]["result"] is None
    assert "FACTOR * self.factor" in result.table()["error"][0]
    assert result.table()["worst"][1] > 0
    assert "1 failed" in result._repr_html_()
