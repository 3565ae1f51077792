"""What the notebooks need in order to run alike in Jupyter, papermill and nbval."""

import ast
import difflib
import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ._checks import InputError
from ._files import write_atomically
from ._parallel import in_live_notebook

__all__ = ["check_parameters", "save_scores", "save_table", "scores", "sliders"]

_KINDS = {"int": "a whole number", "float": "a number", "bool": "true or false", "str": "text"}
_SCORE_COLUMNS = ["source", "where", "quantity", "published", "published_error"]
_SCORE_COLUMNS += ["ours", "our_error", "verdict", "note"]


def check_parameters(namespace: dict[str, Any]) -> None:
    """Hold the parameters that papermill injected to those that the notebook declares.

    Call it as ``check_parameters(globals())`` in the cell after the parameters. papermill only
    warns of a misspelt name, and passes ``false`` as a true string and ``1e4`` as a float. This
    refuses unknown names and converts each value to its declared type: int, float, bool, str, or
    a list of one of them.
    """
    declared: dict[str, str] = {}
    injected: list[str] = []
    for cell in namespace.get("In", []):
        try:
            statements = ast.parse(cell).body
        except SyntaxError:
            continue
        typed = [s for s in statements if isinstance(s, ast.AnnAssign)]
        if cell.startswith("# Parameters\n"):
            injected = [ast.unparse(s.targets[0]) for s in statements if isinstance(s, ast.Assign)]
        elif typed and len(typed) == len(statements):
            declared = {ast.unparse(s.target): ast.unparse(s.annotation) for s in typed}
    for name in injected:
        if name not in declared and not name.startswith("PAPERMILL_"):
            close = difflib.get_close_matches(name, declared, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"it has {', '.join(declared)}"
            raise InputError(f"this notebook has no parameter {name!r}; {hint}")
    for name, kind in declared.items():
        namespace[name] = _convert(name, namespace[name], kind)


def _convert(name: str, value: Any, kind: str) -> Any:
    if kind.startswith("list["):
        items = value if isinstance(value, list | tuple) else [value]
        if isinstance(value, str):
            items = [item.strip() for item in value.strip("[]").split(",") if item.strip()]
        return [_convert(name, item, kind[5:-1]) for item in items]
    if kind == "bool":
        if str(value).lower() in ("true", "false"):
            return str(value).lower() == "true"
    elif isinstance(value, str | int | float) and not isinstance(value, bool):
        if kind == "str":
            return str(value)
        if kind == "int" and isinstance(value, int):
            return value
        with suppress(ValueError):
            number = float(value)
            if kind == "float" and not math.isnan(number):
                return number
            if number.is_integer():
                return int(number)
    raise InputError(f"the parameter {name} must be {_KINDS[kind]}, got {value!r}")


def sliders(draw: Callable[..., None], **ranges: tuple[float, float, float]) -> None:
    """Redraw a figure as sliders move, each over its (lowest, highest, step) in `ranges`.

    The sliders start at the defaults of `draw`. A widget is blank without a running kernel, so
    under papermill, nbconvert and nbval a line of text takes its place.
    """
    from IPython.display import display

    if not in_live_notebook():
        note = f"Run this cell in Jupyter to redraw the figure with sliders: {', '.join(ranges)}."
        display({"text/plain": note, "text/html": f"<p><em>{note}</em></p>"}, raw=True)
        return
    import ipywidgets

    controls = {}
    for name, (lowest, highest, step) in ranges.items():
        start = inspect.signature(draw).parameters[name].default
        kind = ipywidgets.IntSlider if isinstance(step, int) else ipywidgets.FloatSlider
        controls[name] = kind(
            start,
            min=min(lowest, start),
            max=max(highest, start),
            step=step,
            description=name,
            continuous_update=False,
            style={"description_width": "initial"},
        )
    display(ipywidgets.VBox([*controls.values(), ipywidgets.interactive_output(draw, controls)]))


def save_table(table: pd.DataFrame, name: str, results_dir: str) -> None:
    """Write the columns of `table` to ``<results_dir>/<name>.csv``, unless `results_dir` is ""."""
    if results_dir:
        text = table.to_csv(index=False, float_format="%.6g", lineterminator="\n")
        write_atomically(Path(results_dir, f"{name}.csv"), text)


def scores(rows: Any) -> pd.DataFrame:
    """Judge our numbers against published ones, by one rule for the whole course.

    `rows` are records with ``source``, ``where`` (the table or figure), ``quantity``,
    ``published`` and ``ours``, and optionally ``published_error``, ``our_error`` (standard errors)
    and ``note`` (the likely cause of a miss). A number printed without an error takes half a unit
    of its last digit as one. The verdict is "agrees" within two combined errors, else "miss".
    """
    table = pd.DataFrame(rows).reindex(columns=_SCORE_COLUMNS)
    error = (table[["published_error", "our_error"]].astype(float) ** 2).sum(axis=1) ** 0.5
    agrees = (table["ours"] - table["published"]).abs() <= 2 * error
    verdict = agrees.map({True: "agrees", False: "miss"})
    return table.assign(verdict=verdict, note=table["note"].astype(object).fillna(""))


def save_scores(table: pd.DataFrame, results_dir: str) -> None:
    """Put the rows from `scores` in ``scorecard.csv``, in place of those from the same tables."""
    if not results_dir:
        return
    path, key = Path(results_dir, "scorecard.csv"), ["source", "where"]
    if path.exists():
        old = pd.read_csv(path, dtype={"where": str})
        replaced = old.set_index(key).index.isin(table.set_index(key).index)
        table = pd.concat([old[~replaced], table])
    save_table(table.sort_values(key, kind="stable")[_SCORE_COLUMNS], "scorecard", results_dir)
