# SIMULATED data, for trying the notebook without the public files.
season: 2025
escapement_and_catch: example
