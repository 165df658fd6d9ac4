"""Pictures of an ``Analysis``. None has the user's text in it, and none needs pyplot."""

from typing import TYPE_CHECKING

import numpy as np

from pdrlib.pipeline._analysis import Analysis
from pdrlib.recording import CONTEXTS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CLOSE_UP_S = 10.0
_MOST_POINTS = 4000
_MOST_MARKED_STEPS = 400
_INK = "0.25"


def plot_steps(analysis: Analysis) -> "Figure":
    """The signal with its steps, whole and close up, and the timeline of contexts."""
    from pdrlib.plots import CONTEXT_COLORS

    figure = _figure(9, 6.4)
    whole, timeline, close = figure.subplots(3, height_ratios=(3, 2.4, 3))
    times_s, duration_s = analysis.step_times_s, analysis.duration_s
    middle_s = times_s[len(times_s) // 2] if len(times_s) else 0.0
    start_s = float(np.clip(middle_s - _CLOSE_UP_S / 2, 0, max(duration_s - _CLOSE_UP_S, 0)))
    close_s = start_s, min(start_s + _CLOSE_UP_S, duration_s)
    _draw_signal(whole, analysis, (0, duration_s))
    _draw_signal(close, analysis, close_s)
    whole.axvspan(*close_s, color="0.9", zorder=0)
    whole.set_title(f"{analysis.steps} steps; the dots are foot contacts", loc="left")
    close.set_title("The shaded part, close up", loc="left")
    close.set_xlabel("time (s)")

    for row, context in enumerate(CONTEXTS):
        spans = [(s.start_s, s.end_s - s.start_s) for s in analysis.timeline if s.label == context]
        timeline.broken_barh(spans, (row - 0.4, 0.8), color=CONTEXT_COLORS[context], linewidth=0)
    timeline.set_yticks(range(len(CONTEXTS)), CONTEXTS)
    timeline.set(xlim=(0, duration_s), ylim=(len(CONTEXTS) - 0.5, -0.5), xlabel="time (s)")
    return figure


def plot_distance(analysis: Analysis) -> "Figure":
    """Distance against time, with the 90% interval of the total."""
    from pdrlib.plots import PALETTE

    figure = _figure(9, 3)
    axes = figure.subplots()
    total_m, (low_m, high_m) = analysis.distance_m, analysis.distance_interval_m
    time_s = [0, *analysis.step_times_s, analysis.duration_s]
    axes.step(
        time_s, [0, *analysis.step_table["length_m"].cumsum(), total_m], where="post", color=_INK
    )
    axes.errorbar(
        analysis.duration_s,
        total_m,
        yerr=[[max(total_m - low_m, 0)], [max(high_m - total_m, 0)]],
        fmt="o",
        capsize=5,
        color=PALETTE[0],
        label=f"{total_m:.1f} m; 90% interval {low_m:.1f} to {high_m:.1f} m",
    )
    axes.set(xlabel="time (s)", ylabel="distance (m)")
    axes.legend(loc="upper left", frameon=False)
    return figure


def plot_track(analysis: Analysis) -> "Figure":
    """The track from above, a dot a step, coloured by context. Needs a gyroscope."""
    from pdrlib.plots import CONTEXT_COLORS

    analysis.recording.signal("gyr")
    figure, steps = _figure(9, 5), analysis.step_table
    axes = figure.subplots()
    axes.plot([0, *steps["x_m"]], [0, *steps["y_m"]], color="0.7", linewidth=1, zorder=1)
    for context, own in steps.groupby("context"):
        axes.scatter(own["x_m"], own["y_m"], s=12, color=CONTEXT_COLORS[context], label=context)
    axes.scatter([0], [0], s=70, marker="s", facecolor="none", edgecolor="black", label="start")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="x, along the first step (m)", ylabel="y, to its left (m)")
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def _figure(width_in: float, height_in: float) -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(width_in, height_in), layout="constrained")


def _draw_signal(axes: "Axes", analysis: Analysis, span_s: tuple[float, float]) -> None:
    from pdrlib.plots import CONTEXT_COLORS

    time_s = analysis.sample_times_s
    rows = slice(*np.searchsorted(time_s, span_s))
    time_s, size = time_s[rows], np.linalg.norm(analysis.recording.acc[rows], axis=1)
    if len(size) <= 2 * _MOST_POINTS:
        axes.plot(time_s, size, color=_INK, linewidth=0.6)
    else:  # An envelope keeps the peaks that thinning would drop.
        starts = np.arange(0, len(size), len(size) // _MOST_POINTS)
        low, high = np.minimum.reduceat(size, starts), np.maximum.reduceat(size, starts)
        axes.fill_between(time_s[starts], low, high, color=_INK, linewidth=0.3)
    steps = analysis.step_table.loc[span_s[0] : span_s[1]]
    axes.scatter(
        steps.index,
        np.full(len(steps), 1.08 * size.max()),
        s=12 if len(steps) <= _MOST_MARKED_STEPS else 3,
        color=[CONTEXT_COLORS[context] for context in steps["context"]],
    )
    axes.set(xlim=span_s, ylabel="|acceleration| (m/s²)")
