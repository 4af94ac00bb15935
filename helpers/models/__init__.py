"""Models take series on evenly spaced years and return a Predictive for every one of those years."""
