# The season of Holtby (2002), with the models of its Tables 2 and 3.
season: 2002
escapement_and_catch: public
coho_streams: public
coho_exploitation: public
official_central: published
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
pinned_models:
  Atnarko: 5YRA
  Owikeno: 5YRA
  Long Lake: 5YRA
  Area 7 chum: 5YRA
  Area 8 chum: nYRA
  Area 9 chum: nYRA
