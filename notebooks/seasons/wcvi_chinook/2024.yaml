# The last season that the public returns reach.
season: 2024
terminal_returns: public
