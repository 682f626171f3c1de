"""Numbers as they appear in sentences. Risks get a decimal, since an intervention may move them by little."""

LIKELY = 0.5
_CERTAINTY = ((0.99, "almost certainly"), (0.9, "very probably"), (LIKELY, "probably"))


def certainty(probability: float) -> str:
    """The adverb for a probability above a half."""
    return next(word for least, word in _CERTAINTY if probability > least)


def percent(probability: float) -> str:
    """A probability that is never rounded to certainty, which a finite number of draws cannot show."""
    if probability > 0.995:
        return "over 99%"
    return "under 1%" if probability < 0.005 else f"{probability:.0%}"


def points(difference: float) -> str:
    """A difference of risks in percentage points, with its sign."""
    rounded = round(100 * difference)
    return f"{rounded:+d}".replace("-", "−") if rounded else "0"


def signed(change: float) -> str:
    """A change of a gene's level, to two or three digits."""
    text = f"{change:+,.0f}" if abs(change) >= 100 else f"{change:+.2f}" if abs(change) >= 0.1 else f"{change:+.2g}"
    return text.replace("-", "−") if change else "0"


def risk_text(risk: float) -> str:
    return f"{risk:.1%}"


def signed_points(difference: float) -> str:
    size = round(float(difference) * 100, 1)
    return f"{size:+.1f}".replace("-", "−") if size else "0.0"


def ordinal(number: float) -> str:
    suffix = "th" if number % 100 in (11, 12, 13) else {1.0: "st", 2.0: "nd", 3.0: "rd"}.get(number % 10, "th")
    return f"{number:g}{suffix}"
