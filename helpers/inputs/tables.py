"""Every input table, under the name of the notebook parameter that points to it."""

from dataclasses import replace

from helpers.inputs.schema import Column, Kind, Table


def optional(name: str, kind: Kind, meaning: str, *aliases: str) -> Column:
    """A column that a file may leave out."""
    return Column(name, kind, meaning, required=False, aliases=aliases)


STOCK = Column("stock", "text", "Stock name", aliases=("stock name",))
YEAR = Column("year", "year", "Return year", aliases=("return year", "run year", "année", "yr"))
BROOD = Column("brood_year", "year", "Year of spawning", aliases=("brood", "brood yr"))
AGE = Column("age", "age", "Total age in years", aliases=("age class",))
RETURN = Column("return", "count", "Catch plus escapement", aliases=("returns", "total return", "run"))
AREA = Column("area", "text", "Statistical Area, such as 12")
FISHERY = Column("fishery", "text", "Fishery name")
EFFORT = Column("effort", "count", "Effort in the year")
RELEASE_MORTALITY = Column("release_mortality", "fraction", "Share of released fish that die")
BASE_RATE = Column("base_rate", "fraction", "Mean exploitation rate of the base period")
COVARIATES = Column("cov_NAME", "number", "Any number of covariates", required=False, pattern="cov.+")
PREDICTORS = Column("pred_NAME", "count", "Any number of return-rate predictors", False, pattern="pred.+")
OFFICIAL = Table(
    "Official median forecasts of past years, to score beside ours",
    ("stock", "year"),
    (STOCK, YEAR, Column("forecast", "count", "In the unit of our forecast for the stock")),
)
RATES = Table(
    "Pre-terminal exploitation rates, for broods that `recoveries` does not cover",
    ("brood_year", "age"),
    (BROOD, AGE, Column("rate", "fraction", "Pre-terminal deaths over the cohort at that age")),
)

COHO = {
    "indicators": Table(
        "Coho indicator stocks by brood. Adults return three years after the brood year",
        ("stock", "brood_year"),
        (
            STOCK,
            BROOD,
            optional("smolts", "count", "Smolts released or counted"),
            optional("jacks", "count", "Jack escapement, the year before the adults"),
            optional("escapement", "count", "Adult escapement"),
            Column("adult_return", "count", "Adult catch plus escapement", False, at_most="smolts"),
            optional("survival", "fraction", "Used in place of adult_return / smolts where given"),
        ),
        one_of=("adult_return", "survival"),
    ),
    "thompson": Table("Abundance of each part of the Thompson", ("stock", "year"), (STOCK, YEAR, RETURN)),
    "euphausiids": Table(
        "Prey in the summer that the smolts went to sea",
        ("stock", "year"),
        (STOCK, YEAR, Column("biomass", "count", "August biomass the year before the return, mg/m²")),
    ),
    "cpue": Table(
        "Trawl catch of juvenile hatchery coho in the Strait of Georgia",
        ("year",),
        (YEAR, Column("cpue", "count", "Catch per unit effort the summer before the return")),
    ),
    "salinity": Table(
        "February salinity and the share of the catch taken inside the Strait of Georgia",
        ("year",),
        (
            YEAR,
            Column("salinity", "count", "Mean of Chrome and Sisters islands, ‰"),
            optional("p_inside", "fraction", "Observed share; with ten or more, the regression is refitted"),
        ),
    ),
    "commercial_effort": Table(
        "Net and troll effort (Simpson et al. 2004, equations 1 and 2)",
        ("stock", "year", "fishery"),
        (
            STOCK,
            YEAR,
            replace(FISHERY, meaning="Fishery and month"),
            Column("gear", "text", "Gear", choices=("gillnet", "seine", "troll")),
            Column("base_rate_per_effort", "fraction", "Mean of rate / effort in the base period"),
            replace(EFFORT, meaning="Days open (nets) or share of the month open (troll)"),
            optional("fleet_scalar", "count", "For fleet and gear changes; blank is 1"),
            optional("target_scalar", "count", "For avoiding coho; blank is 1"),
            optional("release_mortality", "fraction", "Blank is 0.60 gillnet, 0.25 seine, 0.15 troll"),
        ),
    ),
    "sport_effort": Table(
        "Sport effort (equations 3 to 7)",
        ("stock", "year", "fishery"),
        (
            STOCK,
            YEAR,
            FISHERY,
            Column("mark", "text", "Whether the stock is fin-clipped", choices=("hatchery", "wild")),
            BASE_RATE,
            Column("base_effort", "count", "Mean boat trips of the base period"),
            Column("directed_effort", "count", "Boat trips while clipped coho could be kept"),
            Column("other_effort", "count", "Boat trips under non-retention"),
            optional("encounter_ratio", "count", "Coho per trip, other over directed; blank is 1"),
        ),
    ),
    "creel": Table(
        "The Area 23 creel survey",
        ("stock", "year"),
        (
            STOCK,
            YEAR,
            Column("clipped_kept", "count", "Clipped coho kept"),
            Column("clipped_released", "count", "Clipped coho released"),
            Column("clipped_escapement", "count", "Clipped coho in the escapement"),
            Column("tagged_escapement", "count", "Those that were tagged", at_most="clipped_escapement"),
            Column("other_deaths", "count", "Tagged fish killed in all other fisheries"),
        ),
    ),
    "in_river": Table(
        "Daily coho encounters in the lower Fraser",
        ("stock", "year", "fishery", "day"),
        (
            STOCK,
            YEAR,
            FISHERY,
            Column("day", "count", "Day of the year"),
            Column("encounters", "count", "Coho of all stocks encountered"),
            replace(RELEASE_MORTALITY, meaning="Share of them that die; 1 if kept"),
            Column("stock_share", "fraction", "The stock's share of coho present that day"),
            Column("abundance", "count", "The stock's total return that year"),
        ),
    ),
    "official_coho": OFFICIAL,
}

FRASER = {
    "sockeye": Table(
        "Sockeye brood table. A stock's ages are the age columns that it fills",
        ("stock", "brood_year"),
        (
            STOCK,
            BROOD,
            optional("timing_group", "text", "Run-timing group; once per stock is enough"),
            optional("spawners", "count", "Adult spawners of both sexes"),
            Column("effective_females", "count", "Effective female spawners", aliases=("efs",)),
            optional("juveniles", "count", "Smolts or fry"),
            optional("age_3", "count", "Recruits at age 3, for ocean-type stocks such as Harrison"),
            Column("age_4", "count", "Recruits at age 4"),
            optional("age_5", "count", "Recruits at age 5"),
        ),
    ),
    "pink": Table("Fraser pink salmon, odd years", ("year",), (YEAR, Column("spawners", "count", "Spawners"), RETURN)),
    "pink_fry": Table(
        "Fraser pink fry", ("brood_year",), (BROOD, Column("fry", "count", "Fry passing Mission next spring"))
    ),
    "ocean": Table(
        "Sea conditions",
        ("year",),
        (
            replace(YEAR, meaning="Calendar year of the measurement"),
            optional("salinity_jul_aug", "count", "Amphitrite Point and Race Rocks, July and August, ‰"),
            optional("salinity_jul_sep", "count", "The same, July to September"),
            replace(COVARIATES, meaning="Any number of covariates of survival in the year of sea entry"),
        ),
    ),
    "official_fraser": OFFICIAL,
}

COWICHAN = {
    "broods": Table(
        "Spawners and their production",
        ("brood_year",),
        (
            BROOD,
            Column("spawners", "count", "Adult natural spawners"),
            Column("production", "count", "Adult-equivalent catch plus escapement", aliases=("recruits",)),
            optional("survival", "fraction", "Marine survival to age 2"),
            optional("phat", "fraction", "Hatchery share of the natural spawners"),
            optional("wild_smolts", "count", "Wild smolt index; blank is production / survival"),
            optional("hatchery_releases", "count", "Smolts released"),
        ),
    ),
    "terminal_run": Table(
        "The run to the river",
        ("year",),
        (
            YEAR,
            Column("spawners", "count", "Natural spawners, age 3 and older"),
            optional("broodstock", "count", "Adults taken for the hatchery"),
            optional("catch", "count", "Adults caught in the river"),
            optional("jack_spawners", "count", "Jacks spawning naturally"),
            optional("jack_broodstock", "count", "Jacks taken for the hatchery"),
            optional("jack_catch", "count", "Jacks caught in the river"),
            *(optional(f"age_{age}", "fraction", f"Share of the run at age {age}") for age in (2, 3, 4, 5)),
        ),
    ),
    "mortality_distribution": Table(
        "Where the fish died",
        ("year", "fishery"),
        (
            YEAR,
            replace(FISHERY, meaning="Fishery name, or Escapement"),
            Column("share", "fraction", "Share of the year's fishing deaths plus escapement"),
        ),
    ),
    "egg_to_fry": Table(
        "Eggs laid and fry trapped",
        ("brood_year",),
        (
            BROOD,
            Column("females", "count", "Female spawners"),
            Column("fecundity", "count", "Eggs per female"),
            Column("fry", "count", "Estimated fry"),
        ),
    ),
    "mark_recapture": Table(
        "Carcass mark-recapture",
        ("year", "stratum"),
        (
            YEAR,
            Column("stratum", "text", "Sex and river section"),
            Column("marked", "count", "Carcasses marked"),
            Column("examined", "count", "Carcasses examined later", aliases=("captured",)),
            Column("recaptured", "count", "Marks among them", at_most="examined"),
        ),
    ),
    "tag_samples": Table(
        "Coded-wire tags seen in the river",
        ("year", "location"),
        (
            YEAR,
            Column("location", "text", "Where the sample was taken"),
            Column("fish", "count", "Adults there"),
            Column("sampled", "count", "Adults examined for tags", at_most="fish"),
            Column("tags", "count", "Tags found", at_most="sampled"),
        ),
    ),
    "later_escapement": Table(
        "Natural spawners in years after `terminal_run` ends",
        ("year",),
        (YEAR, Column("spawners", "count", "Natural spawners, age 3 and older")),
    ),
}

RECOVERIES = Table(
    "Estimated coded-wire-tag recoveries. A missing row counts as none",
    ("brood_year", "age", "fishery"),
    (
        BROOD,
        AGE,
        replace(FISHERY, meaning="Fishery name, or a name for the escapement"),
        Column(
            "stage",
            "text",
            "Where it falls in the year; river is a terminal fishery in fresh water",
            choices=("pre-terminal", "terminal", "river", "escapement", "stray"),
        ),
        Column("tags", "count", "Estimated tags landed, or escaped"),
        optional("incidental", "count", "Incidental deaths; blank is worked out from the releases"),
        optional("legal_released", "count", "Tagged fish of legal size released"),
        optional("sublegal_released", "count", "Tagged fish under the size limit released"),
        Column("gear", "text", "Gear", False, choices=("troll", "sport", "net")),
        Column("country", "text", "Whose fishery it is", False, choices=("Canada", "US")),
    ),
)
TAGS = {
    "cowichan_recoveries": RECOVERIES,
    "recoveries": RECOVERIES,
    "incidental_rates": Table(
        "Share of released chinook that die",
        ("gear", "first_year"),
        (
            Column("gear", "text", "Gear", choices=("troll", "sport", "net")),
            Column("first_year", "year", "First catch year of the period"),
            Column("sublegal", "fraction", "For fish under the size limit"),
            Column("legal", "fraction", "For fish of legal size"),
        ),
    ),
}

CENTRAL = {
    "escapement_and_catch": Table(
        "Central coast sockeye, chum and pink",
        ("stock", "year"),
        (
            STOCK,
            YEAR,
            Column("species", "text", "Species", choices=("sockeye", "chum", "pink")),
            Column("escapement", "count", "Sum of the stream counts"),
            Column("catch", "count", "Catch; write 0 for none, since blank means unknown"),
            optional("streams", "count", "Streams counted"),
            optional("coverage", "fraction", "Those streams' usual share of the stock's escapement"),
        ),
    ),
    "coho_streams": Table(
        "Coho counts by stream",
        ("area", "stream", "year"),
        (AREA, Column("stream", "text", "Stream name"), YEAR, Column("escapement", "count", "Spawners")),
    ),
    "coho_exploitation": Table(
        "Coho exploitation rates", ("area", "year"), (AREA, YEAR, Column("rate", "fraction", "Catch / return"))
    ),
    "official_central": OFFICIAL,
}

WCVI = {
    "terminal_returns": Table(
        "Terminal returns of the indicator stock, and of any others with ages",
        ("stock", "year", "age"),
        (STOCK, YEAR, replace(AGE, meaning="2 to 5; add older fish to age 5"), replace(RETURN, meaning="Fish")),
    ),
    "exploitation": RATES,
    "imputed_rates": replace(RATES, meaning="Imputed rates for untagged broods; they replace any others"),
    "releases": Table(
        "Hatchery releases of the indicator stock",
        ("brood_year",),
        (
            BROOD,
            optional("total", "count", "All smolts released"),
            Column("tagged", "count", "Smolts with the tag codes in `recoveries`", False, at_most="total"),
            optional("survival", "fraction", "Survival to age 2, used where `tagged` is blank"),
        ),
        one_of=("tagged", "survival"),
    ),
    "aggregate": Table(
        "Terminal return of all WCVI index stocks, for the ratio method",
        ("year",),
        (YEAR, replace(RETURN, meaning="Fish")),
    ),
    "fishery_rates": Table(
        "Calendar-year exploitation, to set against limits",
        ("year", "fishery"),
        (YEAR, FISHERY, Column("rate", "fraction", "Exploitation rate")),
    ),
    "wild_spawners": Table(
        "Wild indicator spawners by Conservation Unit",
        ("unit", "year"),
        (Column("unit", "text", "Conservation Unit"), YEAR, Column("spawners", "count", "Spawners")),
    ),
    "given_abundance": Table(
        "Pre-fishery abundances and step ratios from elsewhere, to carry through to a terminal return",
        ("year", "model", "age"),
        (
            YEAR,
            Column("model", "text", "Model name"),
            AGE,
            Column("abundance", "count", "Pre-fishery abundance"),
            Column("to_canada", "fraction", "Return to Canada / pre-fishery abundance"),
            Column("to_terminal", "fraction", "Terminal return / return to Canada"),
        ),
    ),
    "official_wcvi": OFFICIAL,
}

ANY_STOCK = Table(
    "Returns by year, or by year and age",
    ("stock", "year", "age"),
    (
        replace(STOCK, required=False),
        YEAR,
        replace(AGE, required=False, meaning="Total age; blank or Total for all ages"),
        replace(RETURN, meaning="Fish; blank in a row that only gives the season's covariates"),
        optional("spawners", "count", "Spawners of all ages in that year", "spawner", "escapement"),
        COVARIATES,
        PREDICTORS,
    ),
)

TABLES = COHO | FRASER | COWICHAN | TAGS | CENTRAL | WCVI | {"data": ANY_STOCK}
