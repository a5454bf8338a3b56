"""The example notebook in a real kernel, and the manual's page on Python."""

import re

import nbformat
import pytest
from conftest import ROOT, run
from nbclient import NotebookClient

SHORT = "bands: {edges: [28, 108]}\ncriterion: {precision: 100%}\n"

# A traceback must show the lines of a cell, which no file holds.
FAILS = """
class Fails(Slope):
    def jones(self, request):
        return 1 / 0  # the line at fault

try:
    visibias.run(study, set={"systematics.1.plugin": Fails})
except RuntimeError as error:
    print(error)
"""


def test_the_notebook_runs(tmp_path):
    notebook = nbformat.read(ROOT / "examples/budget.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "store it without outputs"
    checks = "assert table['noise.time'].tolist() == [100, 365, 1000] and (table['gain.value'] > 0).all()"
    notebook.cells += [nbformat.v4.new_code_cell(source) for source in (checks, FAILS)]
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output["data"] for output in outputs if "data" in output]
    (budget,) = (data["text/html"] for data in shown if data["text/plain"].startswith("<visibias tolerance"))
    assert "<img" in budget
    assert "<td>slope</td>" in budget
    assert any("image/png" in data for data in shown)
    assert any(output.get("name") == "stderr" and "\r" in output["text"] for output in outputs)
    assert "return 1 / 0  # the line at fault" in outputs[-1]["text"]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "sdk/python/README.md"])
def test_the_manual_runs(host, tmp_path, page):
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)
    assert blocks
    example = (ROOT / "examples/observing-time.yaml").read_text().replace("square: 8", "square: 2")
    (tmp_path / "examples").mkdir()
    (tmp_path / "examples/observing-time.yaml").write_text(example + SHORT)
    start = f"import visibias\nvisibias._program.find = lambda: {str(host)!r}\n"
    (tmp_path / "page.py").write_text(start + "\n".join(blocks))
    run("python3", "page.py", cwd=tmp_path, MPLBACKEND="agg")
