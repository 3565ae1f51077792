"""Sliders that leave a readable page behind when nobody is there to move them."""

import inspect
from collections.abc import Callable


def sliders(draw: Callable[..., None], **ranges: tuple[float, float, float]) -> None:
    """Redraw a figure as sliders move, each over its (lowest, highest, step) in `ranges`.

    The sliders start at the defaults of `draw`. A widget is blank without a running kernel, so
    under papermill, nbconvert and nbval a line of text takes its place.
    """
    from IPython import get_ipython
    from IPython.display import display

    # Only a front end with a person at it offers to answer input().
    request = getattr(get_ipython(), "parent_header", {})
    if not request.get("content", {}).get("allow_stdin"):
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
