# Only Atnarko sockeye and Area 8 chum and pink have public data this recent.
season: 2026
method: ensemble
escapement_and_catch: public
coho_streams: null
coho_exploitation: null
