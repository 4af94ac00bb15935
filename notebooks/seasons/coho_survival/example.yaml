# The 2004 season with SIMULATED tables for the parts whose inputs the report does not print.
season: 2004
indicators: published
cpue: example
salinity: example
commercial_effort: example
sport_effort: example
creel: example
in_river: example
