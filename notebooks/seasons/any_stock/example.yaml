# A SIMULATED brood table with a covariate.
data: example
