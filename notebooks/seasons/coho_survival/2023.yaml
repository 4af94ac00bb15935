# The last season that the public Thompson abundance reaches. Of the indicators, only Interior Fraser goes this far.
season: 2023
method: ensemble
indicators: public
thompson: public
euphausiids: null
salinity: null
official_coho: null
forecast_as_return: []
