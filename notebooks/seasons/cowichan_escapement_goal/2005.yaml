# The season of Tompkins et al. (2005). Tag recoveries and later escapements join in once fetched.
season: 2005
broods: published
terminal_run: published
mortality_distribution: published
egg_to_fry: published
tag_samples: published
