"""The tidy table of any_stock."""

from dataclasses import replace

from helpers.inputs.schema import Table
from helpers.inputs.tables.common import AGE, COVARIATES, GROUP, PREDICTORS, RETURN, STOCK, YEAR, optional

ANY_STOCK = Table(
    "Returns by year, or by year and age",
    ("stock", "year", "age"),
    (
        replace(STOCK, required=False),
        GROUP,
        YEAR,
        replace(AGE, required=False, meaning="Total age; blank or Total for all ages"),
        replace(RETURN, meaning="Fish; blank in a row that only gives the season's covariates"),
        optional("spawners", "count", "Spawners of all ages in that year", "spawner", "escapement"),
        COVARIATES,
        PREDICTORS,
    ),
)
