# The last season that Interior Fraser survival reaches. The Thompson forecast looks two years ahead.
season: 2024
method: ensemble
indicators: public
thompson: public
euphausiids: null
salinity: null
official_coho: null
forecast_as_return: []
