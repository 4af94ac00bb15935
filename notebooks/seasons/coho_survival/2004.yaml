# The season of Simpson et al. (2004), on the report's own tables.
season: 2004
indicators: published
thompson: published
euphausiids: published
salinity: published
official_coho: published
