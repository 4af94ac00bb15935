# SIMULATED data, with returns by age for all four stocks and made-up benchmarks.
season: 2023
terminal_returns: example
hindcast_years: 15
benchmarks:
  SWVI: {sgen: 300, smsy: 900}
  NWVI: {sgen: 700, smsy: 2000}
