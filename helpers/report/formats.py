"""Where release 1 notebooks find `helpers.formats`."""

from helpers.formats import chance, interval, listed, number, percent, spans

__all__ = ["chance", "interval", "listed", "number", "percent", "spans"]
