# The last season that the public area catches reach.
season: 2018
method: ensemble
escapement_and_catch: public
excluded_streams: [Mcloughlin Creek]
