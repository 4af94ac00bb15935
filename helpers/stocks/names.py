"""Stock names that a user gave, which may be misspelt."""

import re
import warnings
from collections.abc import Iterable

from helpers.errors import suggest


class UnknownStockWarning(UserWarning):
    """A verb was given a name that is not among its stocks, and passed over it."""


def as_list(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def warn_of_strangers(named: Iterable[str], known: Iterable[str]) -> None:
    """Warn of each name that is not known. It is no error, since one setting may serve several sets of stocks."""
    known = list(known)
    for name in named:
        if name not in known:
            warnings.warn(f"There is no stock called {name}. {suggest(name, known)}", UnknownStockWarning, 3)


def vouch_for(names: Iterable[str]) -> None:
    """Stop warning of names that have been checked against all the data."""
    for name in names:
        warnings.filterwarnings("ignore", re.escape(f"There is no stock called {name}. "), UnknownStockWarning)
