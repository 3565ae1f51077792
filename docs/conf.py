"""The book: the README, the notebooks as committed, these pages and the API reference."""

import shutil
from pathlib import Path
from typing import Any

project = "epilib"
author = "The epilib developers"
copyright = f"2026, {author}"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
# The source folder is the repository, so that its relative links work in the book as they stand.
root_doc = "README"
include_patterns = [
    "README.md",
    "notebooks",
    "notebooks/*.ipynb",
    "docs",
    "docs/*.md",
    "docs/*.rst",
]
exclude_patterns = [".*", "build"]

nb_execution_mode = "off"
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3

autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
default_role = "code"
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
napoleon_use_rtype = False

html_theme = "furo"
html_title = "epilib"
html_static_path = ["book.css"]
html_css_files = ["book.css"]
html_copy_source = False

CONTENTS = """
```{toctree}
:hidden:
:glob:
:caption: The course
notebooks/*
```

```{toctree}
:hidden:
:glob:
:caption: Look-up
docs/*
```
"""


def add_contents(app: Any, name: str, source: list[str]) -> None:
    if name == root_doc:
        source[0] += CONTENTS


def add_front_page(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_front_page)
