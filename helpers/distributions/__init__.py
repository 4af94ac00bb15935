"""Predictive distributions: comparing, combining, adding and scoring them."""
