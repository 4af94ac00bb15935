"""Numbers and lists as a reader wants them, and tables as HTML."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from html import escape
from numbers import Real
from typing import Any

import pandas as pd

from helpers.distributions.predictive import Predictive
from helpers.inputs.schema import FIRST_YEAR, LAST_YEAR

BLANK = "–"
_YEAR = re.compile(r"(?i)(^|[ _])(year|brood|season)$")


def number(value: float, figures: int | None = None) -> str:
    """Whole fish from 100 up and three significant figures below, unless a number of figures is given."""
    if not math.isfinite(value):
        return BLANK
    if value == 0 or abs(value) >= 1e12:
        return f"{value:.2g}"
    magnitude = math.floor(math.log10(abs(value)))
    if magnitude < -6:
        return f"{value:.0e}"
    places = (figures or 3) - 1 - magnitude
    if figures is None and (places <= 0 or float(value).is_integer()):
        return f"{value:,.0f}".replace("-", "−")
    return f"{round(value, places):,.{max(places, 0)}f}".replace("-", "−")


def percent(share: float) -> str:
    """A fraction as a percentage, with a decimal below 10%."""
    share = 0 if abs(share) < 0.0005 else share
    return f"{share:,.{int(0 < abs(share) < 0.0995)}%}".replace("-", "−") if math.isfinite(share) else BLANK


def chance(share: float) -> str:
    """A probability, never shown as certain."""
    if math.isnan(share):
        return BLANK
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def interval(forecast: Predictive, year: int, coverage: float = 0.8) -> str:
    """The central interval, as "17 to 50"."""
    levels = [round((1 - coverage) / 2, 4), round((1 + coverage) / 2, 4)]
    low, high = forecast.at([year]).quantiles(levels).iloc[0]
    figures = 3 if low >= 100 else 2
    return BLANK if math.isnan(low) else f"{number(low, figures)} to {number(high, figures)}"


def listed(items: Iterable[object]) -> str:
    """a, b and c."""
    *rest, last = [str(item) for item in items] or ["none"]
    return f"{', '.join(rest)} and {last}" if rest else last


def sentence(template: str, *values: Any) -> str:
    """The template with the values in its braces; or nothing at all, if any of them is missing or empty.

    A list is written as "a, b and c", and a number to three figures.

        words.sentence("No forecast for {}.", lacking)
    """
    texts = []
    for value in values:
        if isinstance(value, float):
            value = number(value, 3)
        elif isinstance(value, Iterable) and not isinstance(value, str):
            items = list(value)
            value = listed(items) if items else ""
        texts.append("" if value in (None, BLANK) else str(value))
    return template.format(*texts) if all(texts) else ""


def range_of(values: pd.Series, write: Callable[[float], str] = number) -> str:
    """The least and the greatest value, each with its name: "0.7% (Inch) to 4.8% (Black)". Empty if there are none."""
    known = values.dropna()
    ends = dict.fromkeys((known.idxmin(), known.idxmax())) if len(known) else ()
    return " to ".join(f"{write(known[name])} ({name})" for name in ends)


def named_spans(named: Mapping[str, Sequence[int]]) -> str:
    """optimistic, 1960–1994 and pessimistic, 1999–2000."""
    return listed(f"{name}, {first}–{last}" for name, (first, last) in named.items())


def spans(years: Iterable[int]) -> str:
    """1985 and 1988–2000."""
    known = set(map(int, years))
    firsts, lasts = (sorted(year for year in known if year + step not in known) for step in (-1, 1))
    return listed(f"{first}–{last}" if last > first else first for first, last in zip(firsts, lasts, strict=True))


def rows(records: Mapping, *names: str) -> pd.DataFrame:
    """A table from {row label: {column: value}}, with the labels' names."""
    labels = [label if isinstance(label, tuple) else (label,) for label in records]
    index = pd.MultiIndex.from_tuples(labels, names=names) if len(names) > 1 else pd.Index(list(records), name=names[0])
    return pd.DataFrame([dict(record) for record in records.values()], index)


def _cell(value: Any, name: object, as_percent: bool) -> str:
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return f'<td class="number">{BLANK}</td>'
    if not isinstance(value, Real):
        return f'<td class="{"words" if len(str(value)) > 28 else "word"}">{escape(str(value))}</td>'
    amount = float(value)
    text = (
        percent(amount)
        if as_percent
        else f"{amount:.0f}"
        if _YEAR.search(str(name)) and FIRST_YEAR <= amount <= LAST_YEAR
        else number(amount)
    )
    return f'<td class="number">{text}</td>'


def _heading(name: object) -> str:
    text = f"{name:.0%}" if isinstance(name, float) else str(name).replace("_", " ")
    keep = re.match(r"p\b|[a-z][A-Z]|ln\b|[a-z]$|[^\x00-\x7f]", text)  # symbols keep their case
    return escape(text if keep else text[:1].upper() + text[1:])


def html_table(
    frame: pd.DataFrame, caption: str, percents: Collection[object] | bool = (), strong: Collection[object] = ()
) -> str:
    """A captioned table. Named index levels become row headings, and rows whose label is in `strong` stand out."""
    levels = [name for name in frame.index.names if name is not None]
    is_number = [any(isinstance(value, Real) and value == value for value in column) for _, column in frame.items()]
    head = [f"<th>{_heading(name)}</th>" for name in levels]
    head += [
        f'<th class="{"number" * numeric}">{_heading(name)}</th>'
        for name, numeric in zip(frame, is_number, strict=True)
    ]
    shares = [percents if isinstance(percents, bool) else name in percents for name in frame]
    lines, previous = [], ()
    for label, *values in frame.itertuples(name=None):
        labels = (label if isinstance(label, tuple) else (label,))[: len(levels)]
        shown = ["" if labels[: at + 1] == previous[: at + 1] else str(part) for at, part in enumerate(labels)]
        cells = [f'<th scope="row">{escape(part)}</th>' for part in shown]
        cells += [_cell(*cell) for cell in zip(values, frame, shares, strict=True)]
        stands_out = any(each in strong for each in (label, *labels[-1:]))
        lines.append(f'<tr class="{"strong" * stands_out}">{"".join(cells)}</tr>')
        previous = labels
    body = f"<thead><tr>{''.join(head)}</tr></thead><tbody>{''.join(lines)}</tbody>"
    classes = "table tex2jax_ignore" + " wide" * (len(head) > 9)
    return f'<div class="{classes}"><table><caption>{escape(caption)}</caption>{body}</table></div>'


def html_list(items: Iterable[str]) -> str:
    """Bullets, each distinct item once; empty if there are none."""
    bullets = "".join(f"<li>{escape(item)}</li>" for item in dict.fromkeys(items))
    return bullets and f'<ul class="tex2jax_ignore">{bullets}</ul>'
