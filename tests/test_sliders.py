from jupyter_client.manager import run_kernel

WIDGET = "application/vnd.jupyter.widget-view+json"
CELL = """
from IPython.display import display
from epilib.notebook import sliders
drawn = []
sliders(lambda r0=9.0, n=2: drawn.append((r0, n)), r0=(0, 5, 0.1), n=(1, 4, 1))
"""
MOVE = """
from ipywidgets.widgets.widget import _instances
next(w for w in _instances.values() if getattr(w, "description", "") == "n").value = 3
assert drawn == [(9.0, 2), (9.0, 3)], drawn
"""


def test_a_person_gets_sliders_and_a_batch_run_gets_a_sentence():
    with run_kernel() as client:

        def shown(code, *, live):
            messages = []
            reply = client.execute_interactive(
                code, allow_stdin=live, output_hook=messages.append, timeout=120
            )
            assert reply["content"]["status"] == "ok", reply["content"]
            return [m["content"]["data"] for m in messages if m["msg_type"] == "display_data"]

        [batch] = shown(CELL, live=False)
        assert WIDGET not in batch
        assert "sliders: r0, n" in batch["text/plain"]
        [live] = shown(CELL, live=True)
        assert WIDGET in live
        shown(MOVE, live=True)
