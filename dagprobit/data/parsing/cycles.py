"""The words of qPCR: names for a threshold cycle, and for wells without a signal or without a sample."""

import re

EXPRESSION, CT, DELTA_CT, COUNTS, INTENSITY = "expression", "ct", "delta_ct", "counts", "intensity"
LAST_CYCLES = (35, 38, 40, 45, 50, 55)

NO_SIGNAL = frozenset(
    {"undetermined", "undet", "undet.", "undetected", "undetectable", "not detected", "no ct", "noct", "no cq"}
    | {"no cp", "no amp", "noamp", "no amplification", "no signal", "und", "und.", "undeterm", "undertermined"}
    | {f">{gap}{cycle}" for gap in ("", " ") for cycle in range(30, 51)}
)
CONTROL_WELL = re.compile(
    r"(ntc|nrt|nac|ntp|no?[ _-]?template([ _-]?control)?|no[ _-]?rt([ _-]?control)?|-rt|rt-|minus[ _-]?rt"
    r"|(d?d)?h2o|water|blank|empty|(neg|pos)(ative|itive)?[ _.-]*(ctrl|control)|std|standard)([ _.-]*\d+)?"
    r"|ntc[ _.-].*|.*[ _](ntc|nrt|-rt)",
    re.IGNORECASE,
)

_DELTAS = r"(?<![a-z])((?:(?:delta|d|\?)[\W_]{0,3}){0,2})"
_CYCLE = re.compile(_DELTAS + r"(?:c[tqp]s?|crt|c\(t\))(?![a-z\d])")
CYCLE_IN_PROSE = re.compile(
    _DELTAS + r"c[tq]s?(?![a-z\d])"
)  # in a title or a file's name, CP is likelier something else
_CYCLE_IN_A_NAME = re.compile(
    r"(^|[\W_]{1,3})((mean|avg|average|raw|neg|minus|delta|[dδ∆?]|(2|40)(?=[\^*.(−-]))[\W_]{0,4}){0,5}c[tqpт]"
    r"([\W_](mean|avg|values?))?(\)|\]|$|(?=[\W_]))",
    re.IGNORECASE,
)
_GARBLED_CT = re.compile(r"(?<![a-z\d])c(\?|ñ‚|\ufffd+|<u\+0442>|\.u\.0442\.)(?![a-z\d])")
_GENE_OR_CYCLE = re.compile(r"(?<![A-Za-z])(CP|Cp|DCT|Dct)(?![A-Za-z])")
_TURNED = re.compile(r"((^|[\s(^_])[-−]\(?|\b(35|40|45)\s*[-−]\s*|(neg|negative|minus)[\W_]*|(^|[\s_x])2[\^*.(−-]+)$")


def plain(name: str) -> str:
    """In lower case, with Δ spelled out, and a Latin t for the Cyrillic one that Applied Biosystems writes in Cт."""
    return _GARBLED_CT.sub("ct", re.sub("[δ∆]", "delta ", name.lower())).replace("т", "t")


def _spaced(name: str) -> str:
    """With a space between a gene and its cycle, as in MYCCt or CtMYC. CtBP and CtIP are proteins."""
    return re.sub(r"(?<=C[tq])(?=[A-Z][A-Za-z\d])(?!BP|IP)|(?<=[A-Z\d])(?=C[tq]\b)", " ", name)


def scales_named(text: str, cycle: re.Pattern[str] = _CYCLE) -> list[str]:
    """For each mention: CT, DELTA_CT, or EXPRESSION for one like -ΔCt or 2^-ΔΔCt, which is turned round already."""
    text = plain(re.sub(r"(?<=[a-z\d])(?=C[tqp]\b)", " ", _spaced(text)))
    return [
        EXPRESSION if _TURNED.search(text[max(0, found.start() - 20) : found.start()]) else DELTA_CT if found[1] else CT
        for found in cycle.finditer(text)
    ]


def scale_named(name: str) -> str | None:
    return next(iter(scales_named(_GENE_OR_CYCLE.sub("", name[:200])) or scales_named(name[:200])), None)


def without_cycle(name: str) -> str:
    """The gene in a heading such as `IL6 Ct`, `dCt_IL6` or `IL6 (2^-ΔΔCt)`."""
    name = _spaced(name)
    if (gene := _GENE_OR_CYCLE.search(name)) and not _CYCLE_IN_A_NAME.sub("", name).strip(" _.-:"):
        return "" if gene[0] == name else gene[0]
    return _CYCLE_IN_A_NAME.sub("", name).strip(" _.-:")
