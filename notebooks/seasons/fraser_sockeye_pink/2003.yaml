# The season of Cass (2002), with the models of its Table 1.
season: 2003
sockeye: public
pink: public
ocean: public
returns_lag: 2
miscellaneous: [Harrison]
pinned_models:
  Early Stuart: power
  Fennell: power
  Bowron: power
  Raft: power
  Gates: R/S
  Nadina: juvenile
  Pitt: power
  Seymour: power
  Scotch: R/S
  Chilko: juvenile + escapement
  Quesnel: power
  Stellako: ricker
  Late Stuart: power
  Birkenhead: power
  Late Shuswap: ricker
  Cultus: juvenile
  Portage: R/S
  Weaver: R/S
  Pink: fry + salinity Jul-Sep
