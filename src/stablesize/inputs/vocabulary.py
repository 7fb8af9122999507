"""The words and symbols of particular languages, programs and statistical agencies.

Add any new word for the readers here. All entries are in lower case, except in `NO_NODE` and
`ALSO_UNITS`. Some entries are regular expressions, for use with `any_of`.
"""

from collections.abc import Iterable


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def any_of(words: Iterable[str]) -> str:
    """Return a regular expression that matches any of ``words``, which may be patterns too.

    Longer words come first, so that "totals" is tried before "total": "(?:totals|total)".
    """
    return "(?:" + "|".join(sorted(words, key=lambda word: (-len(word), word))) + ")"


# Cells without a value.
MISSING = _words(r"- -- – — . .. ... … ? : na n/a n.a. nan null none #n/a #nv <na> \n missing")
MISSING |= {""}
NOT_APPLICABLE = _words("(na) (x) (n) [x] [z]")  # the US Census Bureau's, and the UK's
WITHHELD = _words("(d) (s) [c]")
NO_NODE = _words(r"NA N/A n/a #N/A nan NaN NULL null \N") | {""}  # here "Nan" is a name
SPREADSHEET_ERRORS = _words("#ref! #div/0! #value! #name? #num! #null! #bezug! #wert! #zahl!")
FLAGS = "bcdefnprsuz"  # which Eurostat puts after a value, or after the ":" of a missing one
CONFIDENTIAL_FLAG = "c"
NO_FLAGS = _words("bn")  # this looks like two flags, but means billion

# Rows that are not data.
FOOTNOTES = _words("source sources note notes quelle")
TOTALS = _words("total totals totale totaal sum summe gesamt insgesamt overall")
SUBTOTALS = _words("subtotal subtotals zwischensumme gesamtsumme")
BEFORE_SUBTOTAL = _words("sub grand sous")  # as in "grand total"
ALL = _words("all ensemble")
WORLD = _words("world welt monde mundo wld global")
AGGREGATES = WORLD | _words("eu eu27 eu28 oecd")
LEGAL_FORMS = _words(r"ltd limited inc llc plc corp co s\.?a se ag gmbh bv nv group")

# The names of columns. `LABELS` name numbers that identify a row, and so are not sizes.
LABELS = _words("""id rank ranking rang index idx row code key nr # pos year jahr date month founded
    zip postcode fips geoid phone""")
PERIODS = _words("year jahr année period quarter month date wave time")
TIMES = _words("t day week hour minute age")
SITES = _words("site plot quadrat sample station trap transect")
LABELS_OF_SITES = LABELS | SITES | _words("no number")
COVARIATES = _words("""rep replicate block treatment depth ph elevation altitude lat latitude lon
    long longitude richness mean average""")
ABUNDANCES = _words("count counts n abundance individuals frequency freq quantity anzahl")
# These name the size of one member, or the sum of the sizes in a class.
SUMMED_SIZES = _words("""employees employment staff workers population degree inhabitants members
    persons beschäftigte einwohner""")
CLASSES = _words("size sizes class")
SIZES = SUMMED_SIZES | CLASSES
SUMS = SUMMED_SIZES | _words("employed jobs turnover revenue sales")
MEMBERS = _words("""firms enterprises businesses establishments companies households cities towns
    farms""")
COUNTS = MEMBERS | _words(
    "count counts frequency freq n anzahl häufigkeit occurrences number total"
)
SHARES = _words(
    "percent percentage pct share anteil cumulative mean average cent prozent proportion"
)
LINK_ENDS = {"source": "target", "from": "to", "src": "dst", "ego": "alter", "sender": "receiver"}
NODES = _words("node vertex id person user")
NOT_NODES = _words("time timestamp date day year t step weight action type")
ROW_NUMBERS = _words("index row rank no nr # unnamed id") | {""}
PARTS_OF_PERIODS = {
    "year": _words("year yr yy jahr année año"),
    "half": _words("half semester halbjahr semestre"),
    "quarter": _words("quarter qtr q quartal trimestre"),
    "week": _words("week wk woche kw semaine"),
    "month": _words("month mon mo m monat mois mes"),
    "day": _words("day d doy yday dayofyear tag jour"),
}

# Size classes: the words in labels such as "5 to 9", "under 5" and "250 or more employees".
TO = _words("to through bis à a tot")
BELOW = _words(r"under below unter lt(?=\d)") | {"less than", "fewer than", "moins de"}
UP_TO = _words(r"bis le(?=\d)") | {"up to", "at most"}
OVER = _words(r"over above über gt(?=\d)") | {"more than", "greater than", "mehr als"}
AT_LEAST = _words(r"ab ge(?=\d)") | {"at least"}
BETWEEN = _words("between zwischen entre")
AND = _words("or and but und oder ou et o y &")
MORE = _words("more over above up greater larger higher mehr plus más")
LESS = _words("less fewer under below")
UPWARDS = _words("plus upward upwards")
BEFORE_CLASS = _words("from de band employment employee employees emp size class")
UNITS = _words(
    "persons? people employees? workers? members? child(?:ren)? personen beschäftigter? salariés?"
)
MULTIPLES = {
    **dict.fromkeys(_words("k thousand thousands tsd"), 10**3),
    **dict.fromkeys(_words("m mm mn mln mio million millions millionen"), 10**6),
    **dict.fromkeys(_words("b bn mrd billion billions"), 10**9),
    **dict.fromkeys(_words("tn trillion"), 10**12),
}
ALSO_UNITS = _words("m mm b B")  # multipliers, or metres and bytes. "M" is taken for million.
NAMED_CLASSES = _words("micro small medium medium-sized large sme smes klein mittel groß")
UNKNOWN_CLASS = _words("unknown unclassified unbekannt") | {"not (?:stated|known|specified)"}
CURRENCIES = _words(r"€ £ ¥ ₹ usd eur gbp chf inr rs\.?")
MONEY = _words("wages pay payroll salaries receipts income profit expenditure dollars euros")
