# The last season that the public series of the coastal indicators reach.
season: 2020
method: ensemble
indicators: public
thompson: public
euphausiids: null
salinity: null
official_coho: null
forecast_as_return: []
