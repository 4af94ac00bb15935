# The 2005 season with a SIMULATED mark-recapture table, which the report does not print.
season: 2005
broods: published
mark_recapture: example
