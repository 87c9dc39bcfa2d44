"""Line, band and point charts: the one place that uses plotext."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import plotext
from rich.text import Text

from seatrial.api.display import Chart, Curve, round_ticks, tick_label
from seatrial.api.progress import printable
from seatrial_tui.plots.plot import Drawing

# Curves differ in their mark, so that colour is never needed.
_LINES = [
    ("*", "blue"),
    ("o", "magenta"),
    ("+", "green"),
    ("x", "red"),
    ("#", "cyan"),
    ("%", "default"),
]
_LEVELS = [("-", "green"), ("=", "red")]
_LEAST_HEIGHT = 7


def drawing(charts: Sequence[Chart]) -> Drawing:
    """One above the other."""

    def draw(width: int, height: int, ascii_only: bool) -> Text:
        if height < _LEAST_HEIGHT * len(charts) or width < 30:
            return Text("(There is no room for the plot.)" if height > 1 else "")
        return Text("\n").join(
            _draw(chart, width, height // len(charts), ascii_only) for chart in charts
        )

    return draw


def _marks(chart: Chart, ascii_only: bool) -> dict[str, tuple[str, str]]:
    """Each label's mark and colour."""
    marks: dict[str, tuple[str, str]] = {}
    lines, levels = (
        [curve.label for curve in chart.curves if curve.style == style]
        for style in ("line", "level")
    )
    banded = any(curve.upper is not None for curve in chart.curves)
    for curve in chart.curves:
        if curve.upper is not None:
            mark = (":" if ascii_only else "░", "cyan")
        elif curve.style == "line":
            mark = _LINES[lines.index(curve.label) % len(_LINES)]
            mark = mark if len(lines) > 1 or ascii_only else ("●" if banded else "braille", "blue")
        elif curve.style == "level":
            mark = _LEVELS[levels.index(curve.label) % len(_LEVELS)]
        else:
            fancy, plain, colour = {
                "past": ("braille", "~", "default"),
                "faint": ("·", ".", "default"),
                "points": ("■", "@", "magenta"),
                "faint points": ("×", "x", "red"),
            }[curve.style]
            crowded = fancy == "braille" and len(lines) == 1 and not banded
            mark = (plain if ascii_only or crowded else fancy, colour)
        marks.setdefault(curve.label, mark)
    return marks


def _legend(marks: dict[str, tuple[str, str]], width: int) -> list[Text]:
    lines = [Text()]
    for label, (mark, colour) in marks.items():
        entry = Text.assemble(
            ("⠔⠉" if mark == "braille" else mark * 2, colour), f" {printable(label)}  "
        )
        if lines[-1].cell_len + entry.cell_len > width + 2:
            lines.append(Text())
        lines[-1].append(entry)
    return lines[:2]


def _draw(chart: Chart, width: int, height: int, ascii_only: bool) -> Text:
    marks, whole = _marks(chart, ascii_only), chart.x_label in ("year", "age")
    title = Text(printable(chart.title), "bold")
    below, head = _legend(marks, width), [title]
    if len(below) == 1 and title.cell_len + below[0].cell_len < width:
        head = [
            Text.assemble(title, " " * (width + 2 - title.cell_len - below[0].cell_len), below[0])
        ]
        below = []
    if chart.x_label != "year":
        below.insert(0, Text(printable(chart.x_label).center(width)))
    below += [Text(line, "italic") for line in textwrap.wrap(chart.caption, width)[:2]]
    rows = height - 1 - len(below)
    x_ticks = round_ticks(*chart.extent(0), width // 9, whole)
    most = min(rows * 2 // 3, 9)
    choices = [round_ticks(*chart.extent(1), count) for count in range(most, min(most - 1, 2), -1)]
    # Ticks look even only if a whole number of rows lies between them; two rows go to the axis.
    even = [ticks for ticks in choices if (rows - 3) % (len(ticks) - 1) <= rows // 5]
    y_ticks = (even or choices)[0]
    rows -= (rows - 3) % (len(y_ticks) - 1) if even else 0
    x_span = chart.extent(0) if whole else (x_ticks[0], x_ticks[-1])
    x_ticks = [tick for tick in x_ticks if x_span[0] <= tick <= x_span[1]]

    plotext.terminal.limit(False, False)
    figure = plotext.figure
    figure.clear()
    figure.plot_size(width, rows)
    figure.theme("colorless")
    figure.axes(active=False, axis="x", side="upper")
    figure.axes(active=False, axis="y", side="right")
    figure.ruler("x").lim(*x_span).ticks(
        x_ticks, [tick_label(tick, chart.percent[0], whole) for tick in x_ticks]
    )
    figure.ruler("y").lim(y_ticks[0], y_ticks[-1]).ticks(
        y_ticks, [tick_label(tick, chart.percent[1]) for tick in y_ticks]
    )
    layers = ("faint", "level", "past", "line", "faint points", "points")
    for curve in sorted(chart.curves, key=lambda curve: layers.index(curve.style)):
        symbol, colour = marks[curve.label]
        x, y = (
            _filled(curve, width, np.linspace(y_ticks[0], y_ticks[-1], 3 * rows))
            if curve.upper is not None
            else (curve.x, curve.y)
        )
        if curve.style == "level" and any(one.upper is not None for one in chart.curves):
            x = np.linspace(x[0], x[-1], width // 3)  # dashes, so that the band shows through
            y, curve = np.interp(x, curve.x, y), replace(curve, style="points")
        if (finite := np.isfinite(y)).any():
            signal = figure.signal(
                x[finite].tolist(), y[finite].tolist(), marker=plotext.marker(symbol, colour)
            )
            figure.draw(
                signal
                if curve.upper is not None or curve.style.endswith("points")
                else signal.lines()
            )
    _label_points(figure, chart, x_span, (y_ticks[0], y_ticks[-1]), width, rows)
    body = Text.from_ansi(figure.build().string().rstrip("\n")).split("\n")
    return Text("\n").join([*head, *list(body)[:rows], *below])


def _filled(band: Curve, width: int, levels: Any) -> tuple[Any, Any]:
    """Points that shade the band."""
    assert band.upper is not None
    x = np.linspace(band.x[0], band.x[-1], width)
    low, high = (np.interp(x, band.x, edge) for edge in (band.y, band.upper))
    rows, columns = np.nonzero((levels[:, None] >= low) & (levels[:, None] <= high))
    return x[columns], levels[rows]


def _label_points(
    figure: Any,
    chart: Chart,
    x_span: tuple[float, float],
    y_span: tuple[float, float],
    width: int,
    rows: int,
) -> None:
    """Beside each point, where that covers no other named point or label."""
    cell = (x_span[1] - x_span[0]) / (width - 8), (y_span[1] - y_span[0]) / max(rows - 3, 1)
    places = [
        (round((x - x_span[0]) / cell[0]), round((y - y_span[0]) / cell[1]))
        for x, y, _ in chart.labels
    ]
    taken = set(places)
    for (x, y, label), (column, row) in zip(chart.labels, places, strict=True):
        words = printable(label).encode("ascii", "replace").decode()[:24]
        for side, alignment in ((1, "left"), (-1, "right")):
            cells = {(column + side * step, row) for step in range(1, len(words) + 3)}
            if not cells & taken and 0 <= column + side * (len(words) + 2) < width - 8:
                taken |= cells
                figure.draw(figure.text(x + 2 * side * cell[0], y, words, alignment=alignment))
                break
