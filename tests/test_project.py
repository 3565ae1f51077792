"""Rules that hold for the repository as a whole."""

import ast
import importlib
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LAYERS = [
    {"_checks", "_compile", "_files", "_parallel", "_random"},
    {"networks", "notebook", "sweep", "_sweep"},
    {"datasets", "measures", "simulation", "theory"},
    {"prediction"},
    {"plots"},
    {"_report"},
    {"cli"},
    {"__init__", "__main__"},
]


def test_environment_and_pyproject_agree():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    python, *packages, pip, through_pip = listed
    assert python == "python" + PROJECT["requires-python"]
    assert packages == PROJECT["dependencies"]
    assert (pip, through_pip) == ("pip", {"pip": ["-e ."]})


def test_every_dependency_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    pins = {canonicalize_name(name): version for name, version in pins.items()}
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        for requirement in map(Requirement, group):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == PROJECT["version"]


def imported_parts(path):
    """The top-level parts of epilib that a module imports."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            module = [*base, *(node.module.split(".") if node.module else [])]
            if module[0] == "epilib":
                yield from module[1:2] or (alias.name for alias in node.names)


def test_imports_point_one_way():
    level = {part: i for i, layer in enumerate(LAYERS) for part in layer}
    for path in (ROOT / "epilib").rglob("*.py"):
        own = path.relative_to(ROOT).parts[1].removesuffix(".py")
        for other in imported_parts(path):
            assert level[other] <= level[own], f"{path.name} imports {other}"


def test_computing_imports_no_heavy_library():
    program = """
import sys, epilib as epi
net = epi.networks.lattice(20, 4)
epi.simulate_discrete(net, p_infect=0.1, p_recover=0.1, steps=5)
epi.describe, epi.forecast, epi.read_network, epi.sweep, epi.percolate, epi.unwellness
print(*{"matplotlib", "statsmodels", "papermill", "dask", "distributed"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""


def test_the_public_names_are_those_promised():
    promised = {}
    for line in (ROOT / "tests" / "public_names.txt").read_text().splitlines():
        module, _, name = line.rpartition(".")
        promised.setdefault(module, set()).add(name)
    for name, names in promised.items():
        module = importlib.import_module(name)
        assert set(module.__all__) == names
        assert all(hasattr(module, each) for each in names)


def test_the_readme_example_runs(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    assert blocks
    subprocess.run(
        [sys.executable, "-W", "error", "-c", "\n".join(blocks)], cwd=tmp_path, check=True
    )


@pytest.mark.parametrize(
    "path",
    [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/*.ipynb")],
    ids=lambda path: path.name,
)
def test_relative_links_lead_somewhere(path):
    links = re.findall(r"\]\(([\w./-]+\.\w+)(?:#[\w-]*)?\)", path.read_text(encoding="utf-8"))
    assert [link for link in links if not (path.parent / link).exists()] == []
