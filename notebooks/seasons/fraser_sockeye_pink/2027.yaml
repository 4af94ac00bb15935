# The public returns end in 2025, so this season looks two years ahead.
season: 2027
method: ensemble
sockeye: public
pink: public
ocean: public
periods: [[1996, 2025], [1984, 1995], [1996, 2008], [2009, 2020], [2021, 2025]]
in_season: [2025]
