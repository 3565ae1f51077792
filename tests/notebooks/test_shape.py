"""What nbval cannot see: it passes a cell that was committed without being run."""

import re
from pathlib import Path

import nbformat
import papermill
import pytest
import yaml

from epilib._files import bundled

NOTEBOOKS = sorted(bundled("notebooks").glob("*.ipynb"))
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


def test_the_course_is_whole_and_each_notebook_is_rerun():
    assert [int(path.name[:2]) for path in NOTEBOOKS] == list(range(15))
    tests = "".join(path.read_text("utf-8") for path in Path(__file__).parent.glob("test_[01]*.py"))
    assert [path.stem for path in NOTEBOOKS if path.stem not in tests] == []


@every_notebook
def test_every_cell_ran_in_order_and_cleanly(path):
    code = cells(path, "code")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell.outputs]
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]


@every_notebook
def test_parameters_come_first_typed_and_checked(path):
    first, second = cells(path, "code")[:2]
    assert "parameters" in first.metadata.tags
    assert "check_parameters(globals())" in second.source
    declared = re.findall(r"^(\w+): \S+ = ", first.source, re.M)
    assert list(papermill.inspect_notebook(path)) == declared
    if (preset := path.parent / "params" / f"{path.stem}.yaml").exists():
        assert {*yaml.safe_load(preset.read_text()), "results_dir", "cache_dir"} <= set(declared)
    if any("sweep(" in cell.source for cell in cells(path, "code")):
        assert {"scheduler", "cache_dir"} <= set(declared)


@pytest.mark.parametrize("path", NOTEBOOKS[1:14], ids=lambda path: path.stem)
def test_exercises_have_folded_solutions_with_code(path):
    prose = "\n".join(cell.source for cell in cells(path, "markdown"))
    solutions = re.findall(r"<details>.*?</details>", prose, re.S)
    assert sum("```python" in solution for solution in solutions) >= 2
