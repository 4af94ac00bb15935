# The season of Brown (2023), by its own method on the public copy of its series.
season: 2023
terminal_returns: public
recoveries: public
exploitation: public
releases: public
aggregate: public
