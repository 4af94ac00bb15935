"""Escapement goals from Ricker curves: one goal, and a set of them by model or by stock."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from helpers.distributions.predictive import FORECAST_LEVELS
from helpers.distributions.scales import log_count
from helpers.errors import InputError, suggest
from helpers.formats import chance, html_table, number, percent, rows, spans
from helpers.models import benchmarks, diagnostics
from helpers.models.recruitment import log_parents
from helpers.models.regression import Fit, fit
from helpers.progress import counted
from helpers.stocks.stock import Stock

MOST_FAILED = 0.05  # a larger share of failed draws is stated beside an interval
MEANINGS = {
    "Smsy": "Spawners for the greatest sustained yield",
    "Umsy": "The exploitation rate at Smsy",
    "Sgen": "Spawners that rebuild to Smsy in a generation",
    "Smax": "Spawners for the greatest production",
}


@dataclass(frozen=True)
class Ricker:
    """ln(R/S) = ln α - βS + γM, on the columns of a table of broods (Tompkins et al. 2005, equations 1 to 3).

    recruits   The column of R. S is the column called spawners
    covariate  A column for M, which is standardised over the broods fitted
    share      Or a column of fractions for M, such as survival, which enters as ln(1 + x), standardised
    adults     False if R is smolts, which leaves only Smsy and Smax with a meaning
    """

    recruits: str = "recruits"
    covariate: str | None = None
    share: str | None = None
    adults: bool = True

    def __call__(self, broods: pd.DataFrame) -> Fit:
        if self.covariate and self.share:
            raise InputError("A Ricker model takes a covariate or a share, not both. Remove one.")
        for name in filter(None, ("spawners", self.recruits, self.covariate, self.share)):
            if name not in broods:
                raise InputError(f"The broods have no column called {name}. {suggest(name, broods)}")
        recruits, spawners = broods[self.recruits], broods["spawners"]
        if self.covariate is None:
            return benchmarks.fit_ricker(recruits, spawners, broods[self.share] if self.share else None)
        response = log_count(recruits) - log_parents(spawners)
        values = broods[self.covariate].where(response.notna())
        return fit(response, {"spawners": spawners, "covariate": (values - values.mean()) / (values.std() or np.nan)})


@dataclass(frozen=True, eq=False, repr=False)
class Goal:
    """One Ricker model on one set of broods. Benchmarks are for the mean curve, at the mean covariate."""

    name: str
    model: Ricker
    broods: pd.DataFrame
    unfit: str = ""  # why these broods cannot give benchmarks, whatever the fit
    resampled: pd.DataFrame | None = None  # the curve's a and b in each bootstrap draw

    @cached_property
    def fit(self) -> Fit:
        return self.model(self.broods)

    @property
    def why(self) -> str:
        """Why there are no benchmarks; empty if there are."""
        return self.unfit or benchmarks.why_no_benchmark(self.fit)

    @cached_property
    def estimates(self) -> pd.Series:
        """Smsy, Umsy, Sgen and Smax, then Hilborn and Walters's approximations."""
        every = pd.Series(benchmarks.benchmarks(*benchmarks.curve(self.fit)), dtype=float)
        meant = [] if self.unfit else list(every.index) if self.model.adults else ["Smsy", "Smax"]
        return every.where(every.index.isin(meant))

    @property
    def smsy(self) -> float:
        return float(self.estimates["Smsy"])

    @property
    def years(self) -> pd.Index:
        """The broods fitted."""
        return self.fit.x.index

    @property
    def contrast(self) -> float:
        """The largest number of spawners over the smallest."""
        return float(self.fit.x["spawners"].max() / self.fit.x["spawners"].min())

    def on(self, broods: pd.DataFrame) -> Self:
        """The same model on other broods."""
        return replace(self, broods=broods, resampled=None)

    def bootstrap(self, draws: int = 100_000, seed: int = 1) -> Self:
        """With the fit repeated on resampled residuals."""
        return replace(self, resampled=benchmarks.bootstrap(self.fit, 1 if self.unfit else draws, seed))

    @property
    def _resampled(self) -> pd.DataFrame:
        if self.resampled is None:
            raise InputError(f"{self.name} has no draws yet. Call .bootstrap() first.")
        return self.resampled * np.nan if self.unfit else self.resampled

    @property
    def draws(self) -> pd.DataFrame:
        """The benchmarks of the draws that have a solution, each sorted, less 0.5% at either end."""
        return benchmarks.solved(self._resampled)

    @property
    def failed_share(self) -> float:
        """The share of draws that have no solution."""
        return benchmarks.failed_share(self._resampled)

    def quantiles(self, levels: Sequence[float] = FORECAST_LEVELS) -> pd.DataFrame:
        """The draws' benchmarks by probability of a lower value."""
        if set(levels) <= set(FORECAST_LEVELS):
            return self._usual_quantiles.loc[list(levels)]
        return self._quantiles(levels)

    @cached_property
    def _usual_quantiles(self) -> pd.DataFrame:
        """Kept in place of the draws, which for many stocks would fill the memory."""
        return self._quantiles(FORECAST_LEVELS)

    def _quantiles(self, levels: Sequence[float]) -> pd.DataFrame:
        draws = self.draws  # sorted already
        places, ranks = np.array(levels) * (len(draws) - 1), np.arange(len(draws))
        found = {name: np.interp(places, ranks, each) if len(each) else np.nan for name, each in draws.items()}
        return pd.DataFrame(found, pd.Index(list(levels), name="probability"))

    def table(self) -> pd.DataFrame:
        """The four benchmarks, with their 90% limits once there are draws."""
        table = self.estimates[list(MEANINGS)].to_frame("estimate").rename_axis("benchmark")
        if self.resampled is not None:
            table[["lower 90% limit", "upper 90% limit"]] = self.quantiles([0.05, 0.95]).T.to_numpy()
        return table.assign(meaning=MEANINGS.values())

    def chances(self, levels: float | Sequence[float]) -> pd.DataFrame:
        """The chance that Smsy exceeds each level."""
        wanted = np.atleast_1d(levels).tolist() if len(self.draws) else []
        found = {number(level): chance(np.mean(self.draws["Smsy"] > level)) for level in wanted}
        return pd.Series(found, dtype=object).rename_axis("spawners").to_frame("chance that Smsy is higher")

    def yield_profile(self, shares: Sequence[float] = (0.9, 0.8, 0.7)) -> pd.DataFrame:
        """The chance that an escapement gives at least each share of the maximum sustained yield."""
        if self.why:
            return pd.DataFrame()
        return benchmarks.yield_profile(self._resampled, np.linspace(0, 3 * self.smsy, 61), shares)

    def by_share(self) -> pd.Series:
        """Smsy at each level of the model's share, from zero to the highest fitted."""
        if self.why or not self.model.share:
            return pd.Series(dtype=float)
        fitted = self.broods[self.model.share].loc[self.years]
        levels = np.linspace(0, fitted.max(), 50)
        return pd.Series(benchmarks.smsy(*benchmarks.curve(self.fit, benchmarks.standardised(levels, fitted))), levels)

    def leaving_each_out(self) -> pd.Series:
        """Smsy without each brood in turn."""
        return pd.Series({brood: self.on(self.broods.drop(brood)).smsy for brood in self.years}, dtype=float).dropna()

    def by_season(self, season: int, lag: int) -> pd.Series:
        """Smsy as each season up to this one would have found it, from the broods at least `lag` years before."""
        seasons = range(min([season, *(self.broods.index + lag)]), season + 1)
        found = {year: self.on(self.broods.loc[: year - lag]).smsy for year in seasons}
        return pd.Series(found, dtype=float, name="Smsy").rename_axis("year").dropna()

    def summary(self) -> str:
        """Smsy and the number of broods, or why there is none."""
        return self.why or f"Smsy {number(self.smsy)} from {len(self.years)} broods"

    def verdict(self, subject: str, unit: str = "spawners") -> str:
        """A sentence on Smsy and its bootstrap limits."""
        if self.why:
            return f"There is no {subject}: {self.why}."
        low, high = (number(limit, 3) for limit in self.quantiles([0.05, 0.95])["Smsy"])
        failed = f", which leaves out {self._failures()}" if self._failures() else ""
        return f"The {subject} (Smsy) is {number(self.smsy)} {unit}, with a 90% interval of {low} to {high}{failed}."

    def _failures(self) -> str:
        if self.resampled is None or self.why or self.failed_share <= MOST_FAILED:
            return ""
        return f"the {percent(self.failed_share)} of bootstrap draws that had no solution, and so is too narrow"

    def warning(self) -> str:
        """A sentence on the limits if many draws failed; otherwise empty."""
        return self._failures() and f"The interval leaves out {self._failures()}."

    def basis(self) -> str:
        """A sentence on what the goal rests on, and the fishing that it allows."""
        allows = f"allows an exploitation rate of {self.estimates['Umsy']:.2f}"
        return "" if self.why else f"It rests on broods {spans(self.years)} and the {self.name} model, and {allows}."

    def reached(self, escapement: pd.Series, season: int) -> str:
        """A sentence on how often spawners reached the goal: in the five years before the season, and since."""
        recent, since = escapement.loc[: season - 1].tail(5), escapement.loc[season:]
        before = f"Spawners reached it in {(recent >= self.smsy).sum()} of the {len(recent)} years before {season}"
        after = f", and in {(since >= self.smsy).sum()} of the {len(since)} since" if len(since) else ""
        return "" if self.why else f"{before}{after}."

    def caveats(self) -> list[str]:
        """What limits the goal."""
        risk = "Near 4 or below, Smsy is poorly defined and tends to be too low."
        return [f"Spawner contrast (largest over smallest) is {number(self.contrast, 2)}. {risk}", self.warning()]

    def __repr__(self) -> str:
        return f"{self.name}: {self.summary()}\n{self.table().to_string()}"

    def _repr_html_(self) -> str:
        return html_table(self.table(), f"{self.name}: {self.summary()}.")


class Goals(Mapping[str, Goal]):
    """Several Ricker models on one table of broods, or one model on several stocks.

    Goals(broods, {"ricker": Ricker(), "with flow": Ricker(covariate="flow")})  # broods is indexed by brood year
    Goals(stocks)
    """

    def __init__(
        self, broods: pd.DataFrame | Mapping[str, Stock], candidates: Mapping[str, Ricker] | None = None
    ) -> None:
        if isinstance(broods, pd.DataFrame):
            models = {"ricker": Ricker()} if candidates is None else candidates
            self.by, self._goals = "model", {name: Goal(name, model, broods) for name, model in models.items()}
        else:
            self.by = "stock"
            self._goals = {name: Goal(name, Ricker(), stock.broods, _unfit(stock)) for name, stock in broods.items()}

    def __getitem__(self, name: str) -> Goal:
        if name not in self._goals:
            raise InputError(f"There is no {self.by} called {name}. {suggest(name, self._goals)}")
        return self._goals[name]

    def get(self, name: str, default: Any = None) -> Any:
        return self._goals.get(name, default)

    def __contains__(self, name: object) -> bool:
        return name in self._goals

    def __iter__(self) -> Iterator[str]:
        return iter(self._goals)

    def __len__(self) -> int:
        return len(self._goals)

    def _holding(self, goals: Iterable[Goal]) -> "Goals":
        new = Goals({})
        new.by, new._goals = self.by, {goal.name: goal for goal in goals}
        return new

    def __or__(self, other: "Goals") -> "Goals":
        return self._holding([*self.values(), *other.values()])

    def select(self, names: Iterable[str]) -> "Goals":
        """The named ones."""
        return self._holding(self[name] for name in names)

    def found(self) -> "Goals":
        """Those that have benchmarks."""
        return self._holding(goal for goal in self.values() if not goal.why)

    def on(self, broods: pd.DataFrame, name: str) -> "Goals":
        """The models of adults again, on other broods. Each is called `name`, with its own name in the braces."""
        again = (replace(goal.on(broods), name=name.format(each)) for each, goal in self.items() if goal.model.adults)
        return self._holding(again)

    def covariates(self) -> dict[str, str]:
        """The name of the first model of adults with each covariate, or with "none"."""
        names: dict[str, str] = {}
        for name, goal in self.items():
            if goal.model.adults:
                names.setdefault(goal.model.covariate or goal.model.share or "none", name)
        return names

    def using(self, covariate: str) -> Goal:
        """The model with this covariate, or with this name."""
        names = {name: name for name in self} | self.covariates()
        if covariate not in names:
            raise InputError(f"No model has the covariate {covariate}. {suggest(covariate, self.covariates())}")
        return self[names[covariate]]

    def bootstrap(self, draws: int = 100_000, seed: int = 1) -> "Goals":
        """Each with its fit repeated on resampled residuals."""
        return self._holding(goal.bootstrap(draws, seed) for goal in counted(self.values(), "goals resampled"))

    def table(self) -> pd.DataFrame:
        """The benchmarks of each."""
        return rows({name: goal.estimates for name, goal in self.items()}, self.by)

    def approximate(self) -> pd.DataFrame:
        """Smsy and Umsy by Hilborn and Walters's approximation, with Smax."""
        names = {"approximate Smsy": "Smsy", "Smax": "Smax", "approximate Umsy": "Umsy"}
        return self.table().reindex(columns=list(names)).rename(columns=names)

    def limits(self) -> pd.DataFrame:
        """The bootstrapped benchmarks of those that have any, with the 90% limits of Smsy."""
        records = {}
        for name, goal in self.found().items():
            low, high = goal.quantiles([0.05, 0.95])["Smsy"]
            limits = {"Smsy": goal.smsy, "lower 90% limit": low, "upper 90% limit": high}
            others = goal.estimates[["Sgen", "Smax", "Umsy"]]
            records[name] = {"broods": len(goal.years), **limits, **others, "failed draws": goal.failed_share}
        return rows(records, self.by)

    def ricker_table(self) -> pd.DataFrame:
        """The mean curve as R = S exp(a'(1 - S/b')), and approximate benchmarks (Simpson et al. 2004, Table 28)."""
        records = {}
        for name, goal in self.items():
            (a, b), n = benchmarks.curve(goal.fit), len(goal.years)
            adjusted = 1 - (1 - goal.fit.r2) * (n - 1) / goal.fit.df if goal.fit.df > 0 else np.nan
            records[name] = {"broods": n, "adjusted R²": adjusted, "a′": a, "b′": np.nan if goal.why else a / b}
        return rows(records, self.by).join(self.approximate())

    def fits(self) -> pd.DataFrame:
        """The coefficients of each, and how well it fits."""
        records = {}
        for name, goal in self.items():
            line = goal.fit.summary()
            slope = {"β × 1,000": -1000 * line["spawners"], "p of β": goal.fit.p_values["spawners"]}
            first = {"n": line["n"], "ln α": line["intercept"], **slope, "γ": line.get("covariate", np.nan)}
            records[name] = first | line[["σ", "R²", "p"]].to_dict()
        return rows(records, self.by)

    def checks(self) -> pd.DataFrame:
        """p-values for the normality, equal variance and independence of each one's residuals."""
        return rows({name: diagnostics.checks(goal.fit) for name, goal in self.items()}, self.by)

    def reasons(self) -> list[str]:
        """A sentence for each cause of a missing benchmark."""
        lacking: dict[str, list[str]] = {}
        for name, goal in self.items():
            if goal.why:
                lacking.setdefault(goal.why, []).append(name)
        return [f"No benchmark for {', '.join(names)}: {why}." for why, names in lacking.items()]

    def __repr__(self) -> str:
        return "\n".join([self.table().to_string(), *self.reasons()])

    def _repr_html_(self) -> str:
        return html_table(self.table(), " ".join(["Benchmarks.", *self.reasons()]))


def _unfit(stock: Stock) -> str:
    if stock.columns["spawners"].isna().all() or stock.quantity == "escapement":
        return "they need spawners, and returns that include the catch"
    if not (stock.ages or stock.ages_at_return or stock.quantity == "recruits" or "recruits" in stock.columns):
        return "without ages, they need age_at_return"
    return ""
