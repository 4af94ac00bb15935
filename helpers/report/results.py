"""The rows of forecast.csv and retrospective.csv."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from helpers.distributions.comparison import ENSEMBLE, REPORT_METHOD, Comparison
from helpers.distributions.predictive import GRID, LEVELS, NINE_LEVELS

COLUMNS = ["stock", "quantity", "year", "age", "model", "selected", "probability", "value"]
FORECAST_LEVELS = tuple(sorted((*NINE_LEVELS, 0.2, 0.8)))


def _joined(blocks: list[dict], name: str) -> np.ndarray:
    """One column of all the blocks, where a block's single value stands for each of its rows."""
    kind = {"year": int, "selected": bool}.get(name, float if name in ("probability", "value", "observed") else object)
    parts: list[np.ndarray] = [np.broadcast_to(np.asarray(block[name], kind), len(block["value"])) for block in blocks]
    return np.concatenate([np.empty(0, kind), *parts])


@dataclass
class Results:
    """Collects a season's distributions and point estimates."""

    season: int
    blocks: list[dict] = field(default_factory=list)

    def add(
        self,
        stock: str,
        quantity: str,
        age: int | str,
        found: Comparison,
        since: int | None = None,
        brief: bool = False,
    ) -> None:
        """Every model's forecast and hindcast. If `brief`, only the hindcasts of the models chosen."""
        years, choice = found.choice.index.to_numpy(), found.choice.to_numpy()
        observed = found.observed.reindex(years).to_numpy()
        past = (years < self.season) & (years >= (since or 0))
        for name, model in found.models.items():
            if name == REPORT_METHOD and ENSEMBLE not in choice:
                continue  # it repeats the selected rows
            selected, made = choice == name, model.reasons == ""
            hindcast = past & (selected | (not brief) | (name == REPORT_METHOD))
            for rows, levels in ((made & (years == self.season), FORECAST_LEVELS), (made & hindcast, LEVELS)):
                values = model.values[rows][:, np.isin(GRID, levels)].ravel()
                by_year = {"year": years, "selected": selected, "observed": observed}
                block = {column: np.repeat(each[rows], len(levels)) for column, each in by_year.items()}
                labels = {"stock": stock, "quantity": quantity, "age": str(age), "model": name}
                self.blocks.append(labels | block | {"probability": np.tile(levels, rows.sum()), "value": values})

    def point(
        self,
        stock: str,
        quantity: str,
        model: str,
        value: float,
        selected: bool = True,
        year: int | None = None,
        age: int | str = "total",
    ) -> None:
        """An estimate without a distribution."""
        self.quantiles(stock, quantity, model, {np.nan: value}, selected, year, age)

    def quantiles(
        self,
        stock: str,
        quantity: str,
        model: str,
        values: dict[float, float],
        selected: bool = True,
        year: int | None = None,
        age: int | str = "total",
    ) -> None:
        """Values by probability of a lower one, for a quantity that is never observed."""
        kept = {level: value for level, value in values.items() if np.isfinite(value)}
        labels = {"stock": stock, "quantity": quantity, "age": str(age), "model": model}
        rest = {"year": year or self.season, "selected": selected, "observed": np.nan}
        self.blocks.append(
            labels | rest | {"probability": np.array(list(kept)), "value": np.array(list(kept.values()))}
        )

    def tables(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The forecast and the retrospective."""
        columns = {name: _joined(self.blocks, name) for name in (*COLUMNS, "observed")}
        table = pd.DataFrame(columns | {"selected": np.where(columns["selected"], "true", "false")})
        now = table["year"] == self.season
        return table.loc[now, COLUMNS].reset_index(drop=True), table[~now].reset_index(drop=True)
