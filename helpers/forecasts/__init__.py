"""Stocks' forecasts by model, and the verbs that choose among them, combine them and add them up."""
