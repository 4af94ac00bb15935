"""The notebook's report: what it shows, and what it records."""

import json
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.axes import Axes

from helpers.distributions.comparison import ENSEMBLE, REPORT_METHOD, Comparison
from helpers.errors import InputError, suggest
from helpers.inputs.files import write_csv
from helpers.inputs.loading import Inputs
from helpers.inputs.tables import TABLES
from helpers.parameters import Settings
from helpers.report import plots, tables
from helpers.report.explorer import Explorer, is_live
from helpers.report.formats import html_table, listed, number, spans
from helpers.report.results import Results
from helpers.workspace import run_folder

BANNER = (
    "SIMULATED DATA: this is a demonstration, not a forecast of any real stock. For real data, run "
    "<code>salmoncast fetch</code> or name your own files in a season file."
)
MEASURES = ("count", "fraction")  # a row with none of these, such as an age still at sea, adds no year of data


def _show(html: str, text: str) -> None:
    display({"text/html": html, "text/plain": text}, raw=True)


class Report:
    """Shows prose, tables and figures, and collects results for the archive. All text is shown as text."""

    def __init__(self, name: str, settings: Settings, inputs: Inputs, season: int) -> None:
        self.name, self.settings, self.inputs, self.season = name, settings, inputs, season
        self.simulated = inputs.origin == "simulated"
        self.results = Results(season)
        self.forecasts: dict[str, Comparison] = {}  # each stock's main one
        self.notes: list[str] = []
        self.headline = ""
        if self.simulated:
            style = "background:#a32400;color:white;padding:.8em;font-weight:bold"
            _show(f'<div class="banner" style="{style}">{BANNER}</div>', "SIMULATED DATA")

    def _labelled(self, text: str) -> str:
        return f"Simulated data. {text}" if self.simulated else text

    def say(self, *sentences: str) -> None:
        """A paragraph of generated sentences; empty ones are left out."""
        text = " ".join(filter(None, sentences))
        if text:
            _show(f'<p class="tex2jax_ignore">{escape(text)}</p>', text)

    def answer(self, headline: str, *sentences: str) -> None:
        """The opening paragraph. Its first sentence also goes to the terminal and the index."""
        self.headline = self._labelled(headline)
        self.say(self.headline, *sentences)

    def table(
        self,
        frame: pd.DataFrame | pd.Series,
        caption: str,
        percents: Collection[object] | bool = (),
        strong: Collection[object] = (),
    ) -> None:
        """A rounded table, unless it is empty. `percents` names the columns of fractions; True means all."""
        if not frame.empty:
            _show(html_table(pd.DataFrame(frame), self._labelled(caption), percents, strong), caption)

    def figure(self, axes: Axes | list[Axes], caption: str) -> None:
        """A figure with its caption, unless it has no panels."""
        if axes:
            caption = self._labelled(caption)
            bundle = {"image/png": plots.png(axes, self.simulated), "text/plain": caption}
            display(bundle, raw=True, metadata={"caption": caption})
            _show(f'<p class="caption tex2jax_ignore"><i>{escape(caption)}</i></p>', caption)

    def explore(
        self, draw: Callable[..., Any], changes: Callable[..., dict[str, Any]], caption: str, **controls: Any
    ) -> Explorer:
        """Live controls in JupyterLab, and elsewhere the figure for their first values."""
        name = Path(os.environ.get("JPY_SESSION_NAME", "")).name.removesuffix(".ipynb")
        folder = Path("seasons") / (name if Path(f"{name}.ipynb").is_file() else self.name)
        explorer = Explorer(
            lambda **chosen: plots.png(draw(**chosen), self.simulated), changes, controls, self.settings, folder
        )
        if is_live():
            explorer.redraw()
            display(explorer)
        else:
            self.figure(draw(**explorer.chosen), f"{caption} In JupyterLab this figure has controls.")
        return explorer

    def note(self, *caveats: str) -> None:
        """Keep caveats for the section that lists them; empty ones are left out."""
        self.notes += filter(None, caveats)

    def record(
        self,
        forecasts: Mapping[str, Comparison],
        quantity: str,
        age: int | str = "total",
        since: int | None = None,
        brief: bool = False,
    ) -> None:
        """Archive each stock's forecasts, and its hindcasts from the year `since`. Notes any that is missing."""
        for stock, found in forecasts.items():
            self.results.add(stock, quantity, age, found, since, brief)
            if age == "total" and self.forecasts.setdefault(stock, found) is found and found.why:
                self.note(f"No forecast for {stock}: {found.why}.")

    def note_zeros(self, counts: Mapping[str, pd.Series] | pd.DataFrame) -> None:
        """State the rule for zeros, if the series hold any before the season."""
        zeros = {name: series.index[(series == 0) & (series.index < self.season)] for name, series in counts.items()}
        found = [
            f"{name} ({spans(years) if len(years) < 4 else f'{len(years)} years'})"
            for name, years in zeros.items()
            if len(years)
        ]
        self.note(f"On the log scale a count of zero is taken as one fish: {listed(found)}." if found else "")

    def show_data(self) -> None:
        """Each input with its source, then what was corrected or is in doubt."""
        records = {}
        for name, source in self.inputs.sources.items():
            rows = self.inputs[name]
            measures = rows.filter([column.name for column in TABLES[name].columns if column.kind in MEASURES])
            years = (rows[measures.notna().any(axis=1)] if measures.size else rows).filter(regex="^(brood_)?year$")
            span = "–".join(map(str, dict.fromkeys(years.iloc[:, 0].agg(["min", "max"])))) if years.size else ""
            records[name] = {
                "holds": TABLES[name].meaning.replace("`", ""),
                "years": span,
                "kind": source.origin,
                "source": source.credit,
            }
        self.table(tables.rows(records, "input"), "The input tables. Later years than the season's are never fitted.")
        self._bullets([f"{name}: {note}" for name, source in self.inputs.sources.items() for note in source.notes])

    def show_caveats(self) -> None:
        """The caveats gathered so far."""
        self._bullets(self.notes)

    def _bullets(self, items: list[str]) -> None:
        if items:
            html = "".join(f"<li>{escape(item)}</li>" for item in dict.fromkeys(items))
            _show(f'<ul class="tex2jax_ignore">{html}</ul>', "\n".join(items))

    def show_chances(self, thresholds: Mapping[str, float | list[float]]) -> None:
        """The chance of exceeding each threshold that a manager named."""
        for stock in set(thresholds) - set(self.forecasts):
            raise InputError(
                f"Parameter thresholds: there is no stock called {stock}. {suggest(stock, self.forecasts)}"
            )
        self.table(tables.chances(self.forecasts, thresholds), "The chance of exceeding each named threshold.")
        self.say("" if thresholds else "For the chance of exceeding any level, name it in the thresholds parameter.")

    def show_scorecard(
        self,
        forecasts: Mapping[str, Comparison],
        subject: str,
        official: pd.DataFrame | None = None,
        periods: Sequence[Sequence[int]] = ((0, 9999),),
        methods: Sequence[str] = (REPORT_METHOD, ENSEMBLE),
        plot: bool = True,
    ) -> pd.DataFrame:
        """Score the methods' hindcasts on the same stock-years, and return the table."""
        scores = tables.method_scores(forecasts, methods)
        if not scores:
            self.say(f"There are too few past years to score the forecasts of {subject}.")
            return pd.DataFrame()
        official = pd.DataFrame(columns=["stock", "year", "forecast"]) if official is None else official
        card = tables.scorecard(forecasts, scores, periods, official)
        guide = (
            " Log error is the mean of |ln(forecast / observed)|, and bias the same with its sign. The interval "
            "score also charges for width; lower is better. Skill is the share of like-last-year's error saved."
        )
        self.table(card, f"Hindcast scores for {subject}.{guide * plot}", ["50% coverage", "80% coverage", "skill"])
        if plot:
            first = min(start for start, _ in periods)
            scores = {name: table[table.index.get_level_values("year") >= first] for name, table in scores.items()}
            reading = "A calibrated method follows the dotted line; one above it forecasts too high."
            self.figure(plots.calibration(scores), f"Calibration and yearly error for {subject}. {reading}")
        return card

    def verdict(self, stock: str, subject: str, coverage: float = 0.8) -> str:
        """A sentence on one recorded forecast, with its outcome if that is known."""
        found = self.forecasts[stock]
        if found.why:
            return f"There is no {self.season} forecast of {subject}: {found.why}."
        levels = [0.5, round((1 - coverage) / 2, 4), round((1 + coverage) / 2, 4)]
        middle, low, high = (number(value, 3) for value in found.chosen.quantiles(levels).iloc[-1])
        outcome = f"; the outcome was {number(found.outcome, 3)}" if pd.notna(found.outcome) else ""
        return (
            f"The {self.season} forecast of {subject} is {middle} ({coverage:.0%} interval {low} to {high}){outcome}."
        )

    def save(self) -> None:
        """Hand the results to the archive. Outside `salmoncast run` there is none, and nothing is written."""
        folder = run_folder()
        if folder is None:
            self.say(f"To archive this forecast, run: salmoncast run {self.name}")
            return
        label = {"data": "simulated"} if self.simulated else {}
        for name, table in zip(("forecast", "retrospective"), self.results.tables(), strict=True):
            write_csv(table.assign(**label), folder / f"{name}.csv")
        (folder / "summary.json").write_text(json.dumps({"year": self.season, "headline": self.headline}), "utf-8")
