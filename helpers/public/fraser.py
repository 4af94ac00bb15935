"""Importers for fraser_sockeye_pink."""

from pathlib import Path

import numpy as np
import pandas as pd

from helpers.public.sources import Imported

NAMES = {"North Barriere": "Fennell", "Upper Barriere(Fennell)": "Fennell"}
LATE = ["Birkenhead", "Late Shuswap", "Cultus", "Portage", "Weaver", "Harrison"]
GROUPS = (  # as in 2003; all others are Early Summer
    {"Early Stuart": "Early Stuart"}
    | dict.fromkeys(["Chilko", "Quesnel", "Stellako", "Late Stuart"], "Summer")
    | dict.fromkeys([*LATE, "Misc. Harrison/Lillooet", "Misc. Widgeon"], "Late")
)


def sockeye(path: Path) -> Imported:
    """The brood table, with Gilbert-Rich ages 4₂ and 5₂, or 3₁ and 4₁ for Harrison."""
    raw = pd.read_csv(path, low_memory=False).rename(columns={"broodyr": "brood_year"})
    raw["stock"] = raw["production_stock_name"].replace(NAMES)
    keys = ["stock", "brood_year"]
    broods = raw.groupby(keys).first()  # spawners repeat on every age's row
    main = raw[np.where(raw["stock"] == "Harrison", raw["age"].isin([31, 41]), raw["age"].isin([42, 52]))]
    recruits = main.assign(age=main["age"] // 10).pivot(index=keys, columns="age", values="num_recruits")
    table = pd.DataFrame(
        {
            "spawners": broods["total_broodyr_spawners"],
            "effective_females": broods["total_broodyr_EFS"],
            "juveniles": broods["total_broodyr_age1_smolt"].fillna(broods["total_broodyr_fry_estimate"]),
        }
    ).join(recruits.rename(columns="age_{:.0f}".format))
    table.loc[("Gates", 1999), "juveniles"] = np.nan
    table = table.reset_index()
    return table.assign(timing_group=table["stock"].map(GROUPS).fillna("Early Summer")), [
        "Fennell is North Barriere in the source. Returns are ages 4₂ and 5₂ (Harrison: 3₁ and 4₁) only.",
        "Gates fry of brood 1999 (13,942, among millions in other years) is taken as an error and left out.",
        "Returns in 2025 are in-season estimates. Where they give no age 5, that year's total is not scored.",
        "Chilko lacks smolts for several broods, and Cultus for 1991-98.",
        "The source advises against modelling some years: early ones (see the first_brood parameter), Chilko "
        "1987-92 (lake fertilised), Cultus since 2000 (hatchery) and small in-season returns. "
        "Only the early ones are left out.",
    ]


def pink(path: Path) -> Imported:
    """Spawners and returns in odd years."""
    raw = pd.read_csv(path)
    return pd.DataFrame({"year": raw["year"], "spawners": raw["spawn"], "return": raw["spawn"] + raw["harvest"]}), []


def official_fraser(sockeye_path: Path, pink_path: Path) -> Imported:
    """DFO's published medians."""
    raw, pinks = pd.read_csv(sockeye_path), pd.read_csv(pink_path)
    table = pd.DataFrame({"stock": raw["Stock"].replace(NAMES), "year": raw["retyr"], "forecast": raw["fc"]})
    pinks = pd.DataFrame({"stock": "Pink", "year": pinks["YearX"], "forecast": pinks["PreSeasonForecast"]})
    return pd.concat([table[~table["stock"].str.startswith("Misc")], pinks]), [
        "The 2016 forecasts for Quesnel and Late Stuart look swapped in the source. They are scored as given."
    ]
