"""Importers for coho_survival."""

from pathlib import Path

import pandas as pd

from helpers.public.sources import Imported

CODES = {
    "QUAL": "Big Qualicum",
    "QSM": "Quinsam",  # QUIN is the Quinault
    "BLCK": "Black",
    "CHI": "Chilliwack",
    "INCH": "Inch",
    "SAL": "Salmon",
    "RBT": "Robertson",
    "CAR": "Carnation",
}


def indicators(path: Path) -> Imported:
    """Marine survival of the eight indicators. The source's year is that of sea entry."""
    raw = pd.read_csv(path).query("dataset_id == 1 and stock_id in @CODES").dropna(subset="surv")
    table = {"stock": raw["stock_id"].map(CODES), "brood_year": raw["year"] - 2, "survival": raw["surv"]}
    return pd.DataFrame(table), ["The source has no jacks or smolts, so there are no sibling models."]


def thompson(path: Path) -> Imported:
    """Pre-fishery abundance of the three Thompson Conservation Units."""
    raw = pd.read_csv(path)
    names = {"ConservationUnit": "stock", "ReturnYear": "year", "Total.Prefishery.Abundance": "return"}
    table = raw[raw["ConservationUnit"].str.contains("Thompson")].rename(columns=names)[list(names.values())]
    return table, ["These are revised figures, somewhat above Table 3 of the 2004 report."]
