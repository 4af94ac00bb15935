# SIMULATED data, for trying the notebook without the public files.
season: 2025
method: ensemble
sockeye: example
first_brood: {}
