"""A chart as inline SVG. Lines differ in dashes as well as colour, so that it prints in grey."""

from html import escape

import numpy as np

from seatrial.numerics.arrays import Floats
from seatrial.reporting.charts import Chart, round_ticks, tick_label

_WIDTH = 640
_HEIGHT = 290
_LEFT = 64
_RIGHT = 70
_TOP = 12
_BOTTOM = 42
_LINES = [
    ("#0b5cad", ""),
    ("#c2410c", "8 3"),
    ("#15803d", "2 3"),
    ("#7e22ce", "10 3 2 3"),
    ("#444", "5 5"),
]
_STYLES = {
    "past": 'stroke="#222" stroke-width="1.4"',
    "faint": 'stroke="#8aa" stroke-width="0.8"',
    "level": 'stroke="#777" stroke-dasharray="4 4"',
}


def figure(chart: Chart) -> str:
    years = chart.x_label == "year"
    x_ticks, y_ticks = round_ticks(*chart.extent(0), 10, years), round_ticks(*chart.extent(1), 7)

    def place(x: Floats | float, y: Floats | float) -> tuple[Floats, Floats]:
        across = np.interp(x, (x_ticks[0], x_ticks[-1]), (_LEFT, _WIDTH - _RIGHT))
        return np.round(across, 1), np.round(
            np.interp(y, (y_ticks[0], y_ticks[-1]), (_HEIGHT - _BOTTOM, _TOP)), 1
        )

    def text(x: float, y: float, words: str, anchor: str = "start") -> str:
        return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(words)}</text>'

    def points(x: Floats, y: Floats) -> str:
        return " ".join(
            f"{across},{up}" for across, up in zip(*place(x, y), strict=True) if np.isfinite(up)
        )

    parts, legend, lines = [], {}, 0
    for tick in y_ticks:
        up = float(place(0, tick)[1])
        parts += [
            f'<path d="M{_LEFT} {up}H{_WIDTH - _RIGHT}" stroke="#e4e4e4"/>',
            text(_LEFT - 6, up + 4, tick_label(tick, chart.percent[1]), "end"),
        ]
    parts += [
        text(
            float(place(tick, 0)[0]),
            _HEIGHT - _BOTTOM + 16,
            tick_label(tick, chart.percent[0], years),
            "middle",
        )
        for tick in x_ticks
    ]
    parts.append(text((_LEFT + _WIDTH - _RIGHT) / 2, _HEIGHT - 6, chart.x_label, "middle"))
    for curve in chart.curves:
        if curve.upper is not None:
            outline = points(
                np.append(curve.x, curve.x[::-1]), np.append(curve.y, curve.upper[::-1])
            )
            parts.append(f'<polygon points="{outline}" fill="#cfe2f5"/>')
            legend[curve.label] = '<rect width="24" height="10" fill="#cfe2f5"/>'
        elif curve.style.endswith("points"):
            paint = 'fill="#0b5cad"' if curve.style == "points" else 'fill="#fff" stroke="#777"'
            spots = dict.fromkeys(
                zip(*(np.round(one) for one in place(curve.x, curve.y)), strict=True)
            )
            parts += [
                f'<circle cx="{x}" cy="{y}" r="3.5" {paint}/>' for x, y in spots if np.isfinite(y)
            ]
            legend[curve.label] = f'<circle cx="12" cy="5" r="3.5" {paint}/>'
        else:
            colour, dashes = _LINES[lines % len(_LINES)]
            paint = _STYLES.get(
                curve.style, f'stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
            )
            if curve.style == "line":
                lines += 1
            parts.append(f'<polyline points="{points(curve.x, curve.y)}" fill="none" {paint}/>')
            if curve.style == "level":
                parts.append(
                    text(_WIDTH - _RIGHT + 4, float(place(0, curve.y[0])[1]) + 4, curve.label)
                )
            else:
                legend[curve.label] = f'<path d="M0 5H24" {paint}/>'
    taken: list[tuple[float, float]] = []
    for x, y, label in chart.labels:
        across, up = map(float, place(x, y))
        if all(abs(across - other[0]) > 55 or abs(up - other[1]) > 11 for other in taken):
            taken.append((across, up))
            parts.append(text(across + 6, up - 4, label))
    key = " ".join(
        f'<span><svg width="24" height="10">{mark}</svg> {escape(label)}</span>'
        for label, mark in legend.items()
    )
    return (
        f'<figure><h3>{escape(chart.title)}</h3><svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="{escape(chart.title)}">'
        f"{''.join(parts)}</svg><figcaption>{key}<br>{escape(chart.caption)}</figcaption></figure>"
    )
