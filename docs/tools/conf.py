"""Sphinx's settings for `make site`, which builds the Markdown as it lies in the repository."""

import shutil
from pathlib import Path

from sphinx.application import Sphinx

project = "cosim"
copyright = "2026 The cosim developers"
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "docs/recipes/*.md"]
# Spares a walk through the environments and results.
exclude_patterns = [".*", "outputs", "site"]
myst_heading_anchors = 4
# They would turn an option's two hyphens into a dash.
smartquotes = False
html_theme = "furo"
html_title = "cosim"
html_copy_source = False

# The side bar. A page that is missing here fails the build.
_PARTS = {
    "Tutorial": "tutorial",
    "Recipes": "recipes/tariff recipes/storm recipes/solar recipes/risk recipes/prices "
    "recipes/bill",
    "The model": "model plant signals planning tariffs economics limits validation",
    "Reference": "scenarios tariff-keys commands input-files outputs reports sweeps live python "
    "extending python-reference glossary",
    "The project": "performance architecture ../CHANGELOG ../CONTRIBUTING",
}


def _add_side_bar(app: Sphinx, name: str, source: list[str]) -> None:
    """Give the first page Sphinx's lists of pages, which would be clutter in the repository."""
    if name != root_doc:
        return
    for part, pages in _PARTS.items():
        entries = "\n".join(f"docs/{page}" for page in pages.split())
        source[0] += f"\n```{{toctree}}\n:caption: {part}\n:hidden:\n\n{entries}\n```\n"


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    """Hook into the build."""
    app.connect("source-read", _add_side_bar)
    app.connect("build-finished", _add_index)
