"""Numbers as they appear in sentences."""


def percent(risk: float) -> str:
    return f"{risk:.1%}"


def points(difference: float) -> str:
    """The size of a risk difference."""
    return f"{abs(difference) * 100:.1f} percentage points"


def signed_points(difference: float) -> str:
    size = round(float(difference) * 100, 1)
    return f"{size:+.1f}".replace("-", "−") if size else "0.0"


def chance(probability: float) -> str:
    """A share of draws cannot show that something is certain, so the ends are not rounded to 0% and 100%."""
    return "over 99%" if probability > 0.99 else "under 1%" if probability < 0.01 else f"{probability:.0%}"


def ordinal(number: float) -> str:
    suffix = "th" if number % 100 in (11, 12, 13) else {1.0: "st", 2.0: "nd", 3.0: "rd"}.get(number % 10, "th")
    return f"{number:g}{suffix}"
