# The season of Brown (2023), on public stand-ins for its inputs.
season: 2023
terminal_returns: public
recoveries: public
exploitation: public
releases: public
aggregate: public
