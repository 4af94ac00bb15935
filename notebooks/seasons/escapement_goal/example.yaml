# A SIMULATED brood table.
data: example
