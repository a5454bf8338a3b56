"""The package as it is installed here. scripts/test-install.sh tries the other ways."""

import re
import sys
from importlib.metadata import version
from pathlib import Path

from conftest import ROOT, run, small

import visibias


def test_all_share_one_version(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "/usr/bin:/bin")  # as if the environment were not activated
    result = visibias.run(small(), out=tmp_path)
    command = Path(sys.executable).with_name("visibias")
    cited = re.search(r"^version: (.+)", (ROOT / "CITATION.cff").read_text(), re.MULTILINE)[1]
    assert re.fullmatch(r"\d+\.\d+\.\d+", visibias.__version__)
    assert run(command, "version", cwd=tmp_path).split() == ["visibias", visibias.__version__]
    assert visibias.load(tmp_path)["version"] == result["version"] == visibias.__version__
    assert version("visibias") == cited == visibias.__version__


def test_a_plugin_does_not_wait_for_what_only_the_api_needs(tmp_path):
    loaded = run("python3", "-c", "import sys, visibias; print(*sys.modules)", cwd=tmp_path).split()
    assert "numpy" in loaded
    assert not {"pandas", "cloudpickle"} & set(loaded)


def test_a_plugins_star_import_leaves_the_scripts_names_alone():
    own = dict.fromkeys(["__version__", "load", "run", "simulate", "estimate", "tolerance", "Result"])
    script = own.copy()
    exec("from visibias import *", script)
    assert own.items() <= script.items()
    assert script["Plugin"] is visibias.Plugin
