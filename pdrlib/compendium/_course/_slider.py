"""A figure that follows a slider, or stands still where nobody can move one."""

from collections.abc import Callable, Iterable
from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING

from pdrlib.compendium._book._figures import stamped_png

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def slider(
    draw: Callable[[float], "Figure"],
    values: Iterable[float],
    *,
    start: float,
    label: str,
    dataset: str,
) -> None:
    """Show ``draw(value)`` under a slider over ``values``. The figure is not a result of the run.

    Under papermill, or without ipywidgets, it shows the figure for ``start`` alone.
    """
    from IPython.display import Image, Markdown, display
    from matplotlib import pyplot

    @cache
    def png(value: float) -> bytes:
        figure = draw(value)
        pyplot.close(figure)
        return stamped_png(figure, [dataset])

    if not (_is_attended() and find_spec("ipywidgets")):
        display(Image(png(start), format="png", alt=f"{label}: {start:g} (data: {dataset})"))
        display(
            Markdown(
                f"*Drawn for {label} = {start:g}. The slider needs a live notebook and ipywidgets.*"
            )
        )
        return

    import ipywidgets

    control = ipywidgets.SelectionSlider(
        options=[(f"{value:g}", value) for value in sorted({start, *values})],
        value=start,
        description=label,
        continuous_update=False,
        style={"description_width": "initial"},
        layout={"width": "32em"},
    )
    picture = ipywidgets.Image(value=png(start), format="png")
    control.observe(lambda change: setattr(picture, "value", png(change.new)), names="value")
    display(ipywidgets.VBox([control, picture]))


def _is_attended() -> bool:
    """Whether a person ran this cell. Papermill and nbconvert tell the kernel to ask nobody."""
    from IPython import get_ipython

    request = getattr(get_ipython(), "parent_header", None) or {}
    return bool(request.get("content", {}).get("allow_stdin"))
