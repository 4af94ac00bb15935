# The coho season of Simpson et al. (2004), with the models and rates of its Tables 23 to 27.
season: 2004
escapement_and_catch: public
coho_streams: public
coho_exploitation: public
# Hatchery and unreliable streams. The report does not name them, so this list is INFERRED.
excluded_streams:
  - Mcloughlin Creek
  - Bella Coola River
  - Martin River
  - Quinsam River
  - Campbell River
  - Homathko River
  - Orford River
  - Southgate River
coho_rates: {"7": 0.229, "8": 0.229, "11": 0.225, "12": 0.04, "13": 0.04}
pinned_models:
  Area 7 coho: 3YRA
  Area 8 coho: 3YRA
  Area 11 coho: 3YRA
  Area 12 coho: 3YRA
  Area 13 coho: 3YRA
