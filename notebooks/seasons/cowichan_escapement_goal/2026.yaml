# Does the goal of 2005 still stand? The public brood table is NOT the report's quantities, and has no survival.
season: 2026
broods: public
covariate: none
left_out: []
adopted_goal: 6514
