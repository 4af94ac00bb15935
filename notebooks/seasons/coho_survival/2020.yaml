# The last season that the public survival series reach.
season: 2020
method: ensemble
indicators: public
thompson: public
euphausiids: null
salinity: null
official_coho: null
forecast_as_return: []
