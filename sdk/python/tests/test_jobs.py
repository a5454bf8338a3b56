"""The Python API against the command line, which gives the expected values and messages."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from conftest import run, small

import visibias

pytestmark = pytest.mark.usefixtures("api")


def command_line(host, *arguments, status=0):
    done = subprocess.run([host, *arguments], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stderr.removeprefix("visibias: ").rstrip("\n") if status else json.loads(done.stdout)


def written(study, name="study.json"):
    Path(name).write_text(json.dumps(study))
    return name


def test_a_file_a_dict_and_settings_give_the_command_lines_numbers(host, capsys):
    wanted = command_line(host, "run", written(small()), "--set=seed=7", "--out=shell", "--json")
    assert visibias.run(Path("study.json"), set={"seed": 7}, out="file", workers=1) == wanted
    study = small(seed=np.uint64(7), bands={"edges": np.array([28, 88, 148])})
    study["systematics"] = ({"plugin": "gain", "params": {"rms": np.float64(0.01)}},)
    assert visibias.run(study, out=Path("dict")) == wanted
    assert visibias.run(set=small(seed=7) | {"sky": None}, out="-built in") == wanted
    assert visibias.load("-built in") == wanted
    printed = capsys.readouterr()
    assert "solver: " in printed.err
    assert not printed.out


def test_a_dict_finds_files_in_the_working_folder_and_resumes(tmp_path):
    Path("horns.txt").write_text("0 0\n16 0\n0 16\n16 16\n32 0\n")
    study = small(instrument={"layout": {"file": "horns.txt", "unit": "mm"}})
    first = visibias.run(study)
    assert first["array"]["antennas"] == 5
    assert first.folder.parent == tmp_path / "visibias-results"
    journal = (first.folder / "checkpoint/whole.journal").read_bytes()
    more = visibias.run(dict(reversed(study.items())), set={"draws": 3})
    assert more.folder == first.folder
    assert (more.folder / "checkpoint/whole.journal").read_bytes().startswith(journal)
    assert visibias.run(more["study"]) == more

    Path("elsewhere").mkdir()
    layout = {"instrument.layout": {"file": Path("horns.txt"), "unit": "mm"}}
    assert visibias.forecast(written(small(), "elsewhere/study.json"), set=layout)["array"]["antennas"] == 5


def test_simulate_and_estimate_give_the_fit_of_a_run():
    study = small(systematics=[])
    receipt = visibias.simulate(study, out=Path("sky.npz"))
    assert receipt.table()["pairs"].tolist() == [9 * 8 / 2]
    assert "sky.npz" in repr(receipt)
    fit, wanted = visibias.estimate("sky.npz", study), visibias.run(small())["spectra"]["TT"]
    np.testing.assert_allclose(fit["spectra"]["TT"]["estimate"], wanted["estimate"], rtol=1e-3)
    assert visibias.load(fit.folder) == fit
    assert "estimate" in fit._repr_html_()
    assert visibias.simulate(study, out="other.npz", draw=1, noise=False, fitted_only=True)["draw"] == 1


@pytest.mark.parametrize(
    "keys",
    [
        {"drawz": 3},
        {"instrument": {"frequency": 150}},
        {"systematics": [{"plugin": "gian"}]},
        {"systematics": [{"plugin": "pointing", "params": {"rms": 0.7}}]},
        {"instrument": {"layout": {"file": "missing.txt"}}},
    ],
)
def test_bad_input_raises_the_command_lines_message(host, capsys, keys):
    wanted = command_line(host, "run", written(small(**keys)), status=2)
    for study, message in ("study.json", wanted), (small(**keys), wanted.removeprefix("study.json:1: ")):
        with pytest.raises(visibias.InputError) as raised:
            visibias.run(study)
        assert str(raised.value) == message
    assert not capsys.readouterr().err


def test_so_do_bad_settings_and_missing_files(host):
    for call, arguments in [
        (lambda: visibias.forecast(set={"noise.time": "3 K"}), ["forecast", "--set=noise.time=3 K"]),
        (lambda: visibias.tolerance("none.yaml"), ["tolerance", "none.yaml"]),
        (lambda: visibias.run(workers=-1), ["run", "--workers=-1"]),
        (lambda: visibias.estimate("none.npz"), ["estimate", "none.npz"]),
    ]:
        with pytest.raises(visibias.InputError) as raised:
            call()
        assert str(raised.value) == command_line(host, *arguments, status=2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"study": 3}, "a path, a dict or None"),
        ({"study": {"bands": {"edges": [28, np.nan]}}}, r"bands.edges\[1\]: nan is not a finite"),
        ({"study": {"sky": {"r": 1j}}}, "sky.r: .* not complex"),
        ({"set": ["draws=2"]}, "set: give a dict"),
        ({"set": {"draws=2": 3}}, "set: give a dict"),
        ({"set": {"bands.edges": range(10**6)}}, "too long"),
        ({"set": {"noise\0time": 1}}, "not plain text"),
        ({"study": ""}, "study: give a path"),
        ({"over": {"seed": "1,2"}}, "give a list"),
        ({"over": {"seed": []}}, "give a list"),
        ({"over": {"seed": np.array(3)}}, "give a list"),
        ({"over": {"seed": [1]}, "out": 3}, "out: give a path, not 3"),
    ],
)
def test_what_no_study_can_hold_is_refused_by_its_key(arguments, message):
    with pytest.raises(visibias.InputError, match=message):
        (visibias.sweep if "over" in arguments else visibias.forecast)(**arguments)


def test_another_failure_is_no_input_error():
    with pytest.raises(RuntimeError, match='plugin "broken" did not start'):
        visibias.run(small(systematics=[{"name": "broken", "command": ["false"]}]))


STALLS = """
import os, sys, time
import numpy as np
import visibias

class Stalls(visibias.Plugin):
    name, version = "stalls", "1"

    def jones(self, request):
        if request.draw == 2 and not os.path.exists("stalled"):
            open("stalled", "w").close()
            time.sleep(100)
        return np.eye(2) * (1 + request.rng().normal(0, 0.01, (9, 1, 1)))

visibias._program.find = lambda: {host!r}
study = {study!r} | {{"systematics": [Stalls]}}
try:
    visibias.run(study, out="out", workers=1)
except KeyboardInterrupt:
    print("interrupted", flush=True)
    input()
    assert visibias.run(study, out="out") == visibias.run(study, out="whole")
"""


@pytest.mark.parametrize("interrupt", [os.killpg, os.kill], ids=["the group", "python alone"])
def test_an_interrupt_leaves_no_process_and_the_call_resumes(host, interrupt):
    Path("stalls.py").write_text(STALLS.format(host=str(host), study=small(draws=4)))
    with subprocess.Popen(
        [sys.executable, "stalls.py"],
        **dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE),
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as python:
        assert python.stderr.readline().startswith("solver: ")  # while the job is under way
        while not Path("stalled").exists():
            assert python.poll() is None
            time.sleep(0.05)
        children = psutil.Process(python.pid).children(recursive=True)
        assert len(children) >= 2
        interrupt(python.pid, signal.SIGINT)
        assert python.stdout.readline() == "interrupted\n"
        assert not [child for child in children if child.is_running() and child.status() != "zombie"]
        assert not Path("out/results.json").exists()
        assert Path("out/checkpoint/whole.journal").read_text().count('"draw"') >= 2
        said = python.communicate("\n")[1]
        assert python.returncode == 0, said


def test_a_terminal_gets_the_bar(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    visibias.run(small())
    assert "\rdraws" in capsys.readouterr().err
    Path("config.yaml").write_text("progress: none")
    monkeypatch.setenv("VISIBIAS_CONFIG", "config.yaml")
    visibias.run(small(), out="quiet")
    assert "\r" not in capsys.readouterr().err


def test_a_new_plugins_copy_of_the_package_runs_studies(host):
    run(host, "plugin", "new", "phase", "--lang", "python", cwd=".")
    code = f"import visibias; print(visibias.__file__, visibias.forecast({small()!r}))"
    assert "phase/visibias/__init__.py <visibias forecast" in run("python3", "-c", code, cwd="phase")
