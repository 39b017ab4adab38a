"""How every kind of result shows itself in a notebook."""

from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Shown:
    """A result with a figure, and a short summary for Jupyter."""

    def plot(self) -> "Figure":
        """Return the figure that tells most about this result. `cosim.figures` has the others."""
        figure: Figure = _notebook().main_figure(self)
        return figure

    def _repr_html_(self) -> str:
        return str(_notebook().summary_html(self))


def _notebook() -> ModuleType:
    # The one import against the layers. It waits until something is to be shown.
    from cosim.report import notebook

    return notebook
