"""Stocks by year and age: what models are given."""
