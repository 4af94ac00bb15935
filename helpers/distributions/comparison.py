"""The one retrospective: candidate models side by side, and the choice among them year by year."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Literal, Self

import numpy as np
import pandas as pd

from helpers.distributions.predictive import GRID, MIDDLE, Predictive
from helpers.distributions.scores import LOSSES, point_scores
from helpers.errors import InputError, suggest

Rule = Literal["RMSE", "MAD", "MAD + RMSE", "MAPE", "log error"]
REPORT_METHOD, ENSEMBLE = "report method", "ensemble"
LEAST_HINDCASTS = 3  # a model with a shorter record cannot win a comparison


@dataclass(frozen=True, eq=False)
class Comparison:
    """One quantity's outcomes, its candidate forecasts up to the season, and each year's choice."""

    observed: pd.Series  # up to the year before the season
    outcome: float  # the season's own value, if the data hold it
    season: int
    models: dict[str, Predictive]
    choice: pd.Series

    @property
    def best(self) -> str:
        """The model recommended for the season."""
        return str(self.choice[self.season])

    @cached_property
    def chosen(self) -> Predictive:
        """For each year, the forecast of the model that would have been chosen then."""
        which = pd.Index(list(self.models)).get_indexer(self.choice)
        rows = np.arange(len(which))
        values = np.stack([model.values for model in self.models.values()])[which, rows]
        reasons = np.stack([model.reasons for model in self.models.values()])[which, rows]
        return Predictive(self.choice.index, values, reasons)

    @property
    def forecast(self) -> float:
        """The recommended median."""
        return float(self.chosen.values[-1, MIDDLE])

    @property
    def why(self) -> str:
        """Why there is no forecast for the season; empty if there is one."""
        return self.chosen.why(self.season)

    def scores(self, since: int | None = None) -> pd.DataFrame:
        """Errors of the models that can forecast the season, over the past years that they share."""
        medians = pd.DataFrame({name: model.median for name, model in self.models.items()})
        past = medians.loc[self.observed.dropna().loc[since:].index]
        running = _Record(past.notna().to_numpy()).contenders(len(past), medians.iloc[-1].notna().to_numpy())
        return point_scores(self.observed, past.iloc[:, list(running)])

    def pin(self, model: str | None) -> Self:
        """Recommend this model for the season, whatever its record. Earlier choices stand."""
        if model is None:
            return self
        if model not in self.models:
            raise InputError(f"There is no model called {model}. {suggest(model, self.models)}")
        return replace(self, choice=self.choice.mask(self.choice.index == self.season, model))

    def with_ensemble(self, ensemble: Predictive, method: str, members: Mapping[str, Predictive] | None = None) -> Self:
        """With the ensemble beside this comparison's own choice, now called the report method.

        If `method` is "ensemble", it is recommended in every year for which it has a forecast.
        """
        extra = {REPORT_METHOD: self.chosen, ENSEMBLE: ensemble} | dict(members or {})
        extra = {name: model.at(self.choice.index) for name, model in extra.items() if name not in self.models}
        choice = self.choice.mask((extra[ENSEMBLE].reasons == "") & (method == ENSEMBLE), ENSEMBLE)
        return replace(self, models=self.models | extra, choice=choice)

    def times(self, factor: pd.Series | float, observed: pd.Series) -> "Comparison":
        """The same models and choices for a quantity that is a known multiple of this one."""
        scaled = {name: model.times(factor) for name, model in self.models.items()}
        return replace(compare(observed, scaled, self.season), choice=self.choice)


def compare(
    observed: pd.Series,
    models: Mapping[str, Predictive],
    season: int,
    rule: Rule = "RMSE",
    since: int | None = None,
    tie: float = 0.0,
) -> Comparison:
    """Choose for each year the model with the least error over the earlier years that all share.

    Errors count from the year `since`. Models within the fraction `tie` of the best are level, and the
    narrowest wins. Until there is a record to judge by, the first model with a forecast is chosen.
    """
    everything = np.concatenate([observed.index, *(model.years for model in models.values()), [season]])
    years = pd.Index(np.unique(everything[everything <= season]).astype(int))
    aligned = {name: model.at(years) for name, model in models.items()}
    past = observed.reindex(years).astype(float).where(years < season)
    judged = past.where(years >= (since or years[0])).to_numpy()
    picks = _choose(judged, np.stack([model.values for model in aligned.values()], axis=1), rule, tie)
    choice = pd.Series(np.array(list(aligned), dtype=object)[picks], years)
    return Comparison(past.iloc[:-1], float(observed.get(season, np.nan)), season, aligned, choice)


class _Record:
    """Which models were scored in which years, with running sums for each set of models compared."""

    def __init__(self, scored: np.ndarray) -> None:
        self.shared = cache(lambda models: scored[:, list(models)].all(axis=1, keepdims=True))
        self.years = cache(lambda models: np.append(0, np.cumsum(self.shared(models))))

    def contenders(self, row: int, available: np.ndarray) -> tuple[int, ...]:
        """The available models, less those with the shortest records until the rest share enough years."""
        models = tuple(np.flatnonzero(available))
        while models and self.years(models)[row] < LEAST_HINDCASTS:
            shortest = min(models, key=lambda model: self.years((model,))[row])
            models = tuple(model for model in models if model != shortest)
        return models


def _choose(observed: np.ndarray, values: np.ndarray, rule: Rule, tie: float) -> np.ndarray:
    """The index of each year's winner; `values` is years × models × quantiles."""
    medians = values[:, :, MIDDLE]
    available = np.isfinite(medians)
    picks = available.argmax(axis=1)
    if medians.shape[1] == 1:
        return picks
    record = _Record(available & np.isfinite(observed)[:, None])
    losses = {name: np.nan_to_num(LOSSES[name](observed[:, None], medians)) for name in rule.split(" + ")}
    sums = cache(lambda models, name: np.cumsum(losses[name][:, models] * record.shared(models), axis=0))
    quartiles = values[:, :, np.isin(GRID, (0.25, 0.75))]
    width = np.diff(quartiles)[:, :, 0] / np.maximum(medians, 1e-12)
    for row in range(len(observed)):
        models = record.contenders(row, available[row])
        if models:
            means = {name: sums(models, name)[row - 1] / record.years(models)[row] for name in losses}
            error = np.sum([np.sqrt(mean) if name == "RMSE" else mean for name, mean in means.items()], axis=0)
            level = np.array(models)[error <= error.min() * (1 + tie)]
            picks[row] = level[width[row, level].argmin()]
    return picks
