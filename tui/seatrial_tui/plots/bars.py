"""Plots made of rows of characters: intervals, the quilt, and Kobe status."""

import textwrap
from collections.abc import Sequence

import numpy as np
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from seatrial.api.display import FRACTION, Intervals, Kobe, Quilt, number, round_ticks, tick_label
from seatrial.api.progress import printable
from seatrial_tui.plots.plot import Drawing

_KOBE = [
    ("█", "green", "green: healthy"),
    ("▒", "yellow", "yellow: overfished"),
    ("░", "magenta", "orange: overfishing"),
    ("x", "red", "red: both"),
]


def _framed(title: str, body: list[Text], caption: str, width: int) -> Text:
    return Text("\n").join(
        [
            Text(printable(title), "bold"),
            *body,
            *(Text(line, "italic") for line in textwrap.wrap(caption, width)[:2]),
        ]
    )


def _names(names: Sequence[str], chosen: int, room: int, columns: int) -> tuple[range, list[Text]]:
    """The rows that fit, with the chosen one among them, and their labels."""
    start = max(min(chosen - room // 2, len(names) - room), 0)
    rows = range(start, min(start + room, len(names)))
    width = min(max((cell_len(names[row]) for row in rows), default=0), columns * 2 // 5)
    return rows, [
        Text.assemble(
            (set_cell_size(printable(names[row]), width), "reverse" if row == chosen else ""), " "
        )
        for row in rows
    ]


def _ruler(
    ticks: list[float], labels: list[str], span: tuple[float, float], width: int, indent: int
) -> list[Text]:
    line, words = ["─"] * width, ""
    for tick, label in zip(ticks, labels, strict=True):
        at = round(np.interp(tick, span, (0, width - 1)))
        line[at] = "┬"
        if (start := min(max(at - len(label) // 2, 0), width - len(label))) > len(
            words
        ) or not words:
            words = words.ljust(start) + label
    return [Text(" " * indent + "".join(line)), Text(" " * indent + words)]


def intervals(chart: Intervals) -> Drawing:
    spread, unit = chart.spread, chart.unit

    def draw(width: int, height: int, _: bool) -> Text:
        rows, labels = _names(chart.names, chart.chosen, max(height - 4, 1), width)
        if np.isnan(spread.median[rows]).all():
            return Text("None of these has a value for this statistic.")
        indent = labels[0].cell_len + 10
        room = width - indent
        low = float(np.nanmin(spread.p05[rows]))
        high = float(np.nanmax(spread.p95[rows]))
        ticks = round_ticks(min(low, 0), high if high > min(low, 0) else 1, room // 9)
        body = []
        for row, label in zip(rows, labels, strict=True):
            line = label.append(f"{number(spread.median[row], unit):>9} ")
            if not np.isnan(spread.median[row]):
                start, middle, end = np.round(
                    np.interp(
                        [spread.p05[row], spread.median[row], spread.p95[row]],
                        (ticks[0], ticks[-1]),
                        (0, room - 1),
                    )
                ).astype(int)
                line.append(" " * start + "─" * (middle - start), "cyan").append(
                    "■", "blue"
                ).append("─" * (end - middle), "cyan")
            body.append(line)
        body += _ruler(
            ticks,
            [tick_label(tick, unit == FRACTION) for tick in ticks],
            (ticks[0], ticks[-1]),
            room,
            indent,
        )
        return _framed(
            chart.title,
            body,
            "■ is the median; the line holds 90% of the simulated futures.",
            width,
        )

    return draw


def quilt(chart: Quilt) -> Drawing:
    statistics, medians, compared = chart.statistics, chart.medians, chart.compared

    def draw(width: int, height: int, _: bool) -> Text:
        rows, labels = _names(chart.names, chart.chosen, max(height - 4, 1), width)
        indent = labels[0].cell_len
        shown = statistics[: max((width - indent) // 10, 1)]
        room = min((width - indent) // len(shown), 18)
        labels_of = (one.label.replace("Years above", "Above") for one in shown)
        wrapped = [["", *textwrap.wrap(label, room - 1)][-2:] for label in labels_of]
        body = [
            Text(
                " " * indent + "".join(f"{lines[at]:>{room}}" for lines in wrapped),
                "underline" if at else "",
            )
            for at in (0, 1)
        ]
        for row, line in zip(rows, labels, strict=True):
            for at, statistic in enumerate(shown):
                scores = statistic.better * compared[at]
                share = np.interp(
                    statistic.better * medians[at, row], (scores.min(), scores.max()), (0, 3.999)
                )
                line.append(f"{number(medians[at, row], statistic.unit):>{room - 2}}").append(
                    "  " if np.isnan(share) else "·░▒█"[int(share)] * 2, "blue"
                )
            body.append(line)
        return _framed(
            chart.title,
            body,
            "Medians. In each column, ·· is the worst quarter of the range and ██ the best.",
            width,
        )

    return draw


def kobe(chart: Kobe) -> Drawing:
    first_year, shares = chart.first_year, chart.shares

    def draw(width: int, height: int, _: bool) -> Text:
        room = width - 6
        rows = max(height - 5, 2)
        years = shares.shape[1]
        stacked = np.cumsum(shares, axis=0)[:, np.arange(room) * years // room]
        body = []
        for row in range(rows):
            label = {0: "100%", rows // 2: "50%", rows - 1: "0%"}.get(row, "")
            line = Text(f"{label:>4} {'┤' if label else '│'}")
            for colour in np.minimum((stacked < 1 - (row + 0.5) / rows).sum(axis=0), 3):
                line.append(*_KOBE[colour][:2])
            body.append(line)
        span = (first_year - 0.5, first_year + years - 0.5)
        ticks = [
            tick for tick in round_ticks(*span, room // 9, whole=True) if span[0] <= tick <= span[1]
        ]
        body += _ruler(ticks, [tick_label(tick, year=True) for tick in ticks], span, room, 6)
        body.append(
            Text(" ").join(
                Text.assemble((mark, colour), f" {label}") for mark, colour, label in _KOBE
            )
        )
        return _framed(
            chart.title,
            body,
            "Share of futures. Overfished: SSB < SSBMSY. Overfishing: F > FMSY.",
            width,
        )

    return draw
