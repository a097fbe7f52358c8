"""The look of every figure, and the pieces that figures are made of.

A figure is a plain dict, `{"data": [...], "layout": {...}}`, because Plotly's validating classes take longer than the
model does. NumPy arrays, pandas columns and dates may stand anywhere in it.

    traces = [theme.line(rows.year, rows.cases, name, index) for index, (name, rows) in enumerate(groups)]
    figure = theme.figure(traces, x="Year", y="Cases a year", shapes=[theme.rule(y=1)])

Plotly reads tags in text. The functions here escape the names and titles that they are given; pass any other text of
the user's (categories, annotations, hover text) through `label`.
"""

import html
import math
import textwrap
from collections.abc import Iterable, Mapping
from statistics import fmean
from typing import Any

from koplik.report.common.wording import printable

Spec = dict[str, Any]
"""A figure, or a trace, shape or axis of one."""

INK, MUTED, GRID = "#1d2733", "#566270", "#e6eaee"
FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'

# Okabe and Ito's palette for colour-blind readers, without its yellow, which is lost on white.
GREY, BLUE, VERMILION, GREEN = "#3d4650", "#0072b2", "#d55e00", "#009e73"
PURPLE, ORANGE, SKY = "#cc79a7", "#e69f00", "#56b4e9"
COLOURS = (GREY, BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
# Seven colours against six dashes: 42 series pass before a pair comes round again.
DASHES = ("", "9,4", "2,3", "10,3,2,3", "16,5", "7,3,2,3,2,3")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down")
LEGEND_WIDTH = 28  # characters that fit beside the key on a phone
_LABEL_WIDTH = 22
# Steadily darker, so that it reads in grey too.
SEQUENTIAL = [[0, "#fffbf0"], [0.15, "#fde3a0"], [0.35, "#f7a64a"], [0.6, "#d9532c"], [0.8, "#98203f"], [1, "#3f0f3f"]]


def colour(index: int, opacity: float = 1) -> str:
    """The colour of a series. Give a strategy its place in the plan, and it looks the same on every page."""
    code = COLOURS[index % len(COLOURS)]
    return code if opacity == 1 else f"rgba({','.join(str(byte) for byte in bytes.fromhex(code[1:]))},{opacity})"


def dash(index: int) -> str:
    """The line style of a series, as SVG's dash lengths; empty when solid."""
    return DASHES[index % len(DASHES)]


def symbol(index: int) -> str:
    """The marker of a series."""
    return SYMBOLS[index % len(SYMBOLS)]


def label(text: object, width: int | None = None) -> str:
    """Text that Plotly shows as it is, on lines of at most `width` characters."""
    lines = textwrap.wrap(printable(text), width) if width else [printable(text)]
    # Plotly fills in %{...} in templates, and takes $...$ for LaTeX.
    return "<br>".join(html.escape(line, quote=False).replace("%{", "%&#123;").replace("$", "&#36;") for line in lines)


def line(x: Any, y: Any, name: str, index: int = 0, **more: Any) -> Spec:
    """A line in the colour and dash of series `index`. `more` is merged into the trace."""
    style = {"color": colour(index), "width": 2.2, "dash": dash(index).replace(",", "px,") + "px"}
    if not dash(index):
        style["dash"] = "solid"
    return _merge(_series(x, y, name, index) | {"mode": "lines", "line": style}, more)


def points(x: Any, y: Any, name: str, index: int = 0, **more: Any) -> Spec:
    """Markers in the colour and shape of series `index`."""
    style = {"color": colour(index), "symbol": symbol(index), "size": 8}
    return _merge(_series(x, y, name, index) | {"mode": "markers", "marker": style}, more)


def band(x: Iterable[Any], low: Iterable[float], high: Iterable[float], index: int = 0, **more: Any) -> Spec:
    """A shaded interval, which hides and shows with the line of series `index`. List bands before lines."""
    along = list(x)
    outline = _series(along + along[::-1], [*high, *list(low)[::-1]], "", index)
    look = {"mode": "lines", "line": {"width": 0}, "fill": "toself", "fillcolor": colour(index, 0.14)}
    return _merge(outline | look | {"hoverinfo": "skip", "showlegend": False}, more)


def rule(*, x: Any = None, y: Any = None, text: str = "") -> Spec:
    """A thin line across the whole plot at `x` or at `y`, for a layout's `shapes`."""
    if y is None:
        place: Spec = {"x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "y domain"}
        words: Spec = {"textposition": "end", "textangle": 0, "xanchor": "left", "yanchor": "top"}
    else:
        place = {"y0": y, "y1": y, "x0": 0, "x1": 1, "xref": "x domain"}
        words = {"textposition": "start", "xanchor": "left", "yanchor": "bottom"}
    words |= {"text": label(text), "font": {"size": 12, "color": MUTED}}
    return {"type": "line", "line": {"color": MUTED, "width": 1}, "label": words, **place}


def axis(title: str = "", **more: Any) -> Spec:
    """An axis in the house style. `figure` makes the first two; this is for `yaxis2` and the like."""
    heading = {"text": label(title), "standoff": 8, "font": {"size": 13, "color": MUTED}}
    look = {"gridcolor": GRID, "zerolinecolor": "#b8c0c8", "automargin": True, "exponentformat": "B"}
    return _merge({"title": heading, **look}, more)


def figure(traces: Iterable[Spec], *, x: str = "", y: str = "", **layout: Any) -> Spec:
    """A figure with axis titles `x` and `y`. `layout` is merged in, as in `yaxis={"type": "log"}`.

    `height` leaves out the legend: the page adds what that needs at the reader's width.
    """
    base = {
        "height": 340,
        "font": {"family": FONT, "size": 13, "color": INK},
        "margin": {"l": 10, "r": 22, "t": 14, "b": 10},
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "colorway": COLOURS,
        "xaxis": axis(x, showgrid=False, ticks="outside", tickcolor="#b8c0c8", zeroline=False),
        "yaxis": axis(y, ticklabelstandoff=4),
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"namelength": -1},
        "modebar": {"orientation": "v"},
    }
    return {"data": list(traces), "layout": _merge(base, layout)}


def labelled(spec: Spec, ends: Mapping[int, tuple[str, float]]) -> Spec:
    """A figure whose lines are named where they end, and not in a legend. Its y axis must have a `range`.

    `ends` gives each series' name and last value, by its index. Names that would overlap are moved apart.
    """
    import numpy as np

    layout = spec["layout"]
    (bottom, top), plot = layout["yaxis"]["range"], layout["height"] - 50
    scale = math.log10 if layout["yaxis"].get("type") == "log" else float
    order = sorted(ends, key=lambda index: ends[index][1])
    texts = [label(textwrap.shorten(ends[index][0], 64, placeholder="…"), _LABEL_WIDTH) for index in order]
    halves = np.array([7.5 * (text.count("<br>") + 1) + 1.5 for text in texts]) / plot
    if 2 * halves.sum() > 1:
        return spec
    wanted = np.array([(scale(max(ends[index][1], 1e-300)) - bottom) / (top - bottom) for index in order])
    stacked = 2 * halves.cumsum() - halves
    # The least movement that keeps them in order and apart is an isotonic regression. SciPy's is slow to import.
    free, count = (wanted - stacked).tolist(), len(order)
    level = [max(min(fmean(free[a : b + 1]) for b in range(at, count)) for a in range(at + 1)) for at in range(count)]
    places = stacked + np.clip(level, 0, 1 - 2 * halves.sum())
    look = {"x": 1, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "middle", "align": "left"}
    notes = [
        look | {"y": place, "text": text, "showarrow": False, "font": {"size": 12, "color": colour(index)}}
        for index, text, place in zip(order, texts, places, strict=True)
    ]
    margin = 14 + 6.6 * max(len(html.unescape(line)) for text in texts for line in text.split("<br>"))
    return _merge(spec, {"layout": {"meta": {"labels": {"annotations": notes, "margin": margin}}}})


def _series(x: Any, y: Any, name: str, index: int) -> Spec:
    return {"type": "scatter", "x": x, "y": y, "name": label(name, LEGEND_WIDTH), "legendgroup": str(index)}


def _merge(base: Spec, changes: Spec) -> Spec:
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merge(base[key], value) if nested else value
    return merged
