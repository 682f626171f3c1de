"""Numbers as they appear in sentences. Risks get a decimal, since an intervention may move them by little."""


def risk_text(risk: float) -> str:
    return f"{risk:.1%}"


def signed_points(difference: float) -> str:
    size = round(float(difference) * 100, 1)
    return f"{size:+.1f}".replace("-", "−") if size else "0.0"


def ordinal(number: float) -> str:
    suffix = "th" if number % 100 in (11, 12, 13) else {1.0: "st", 2.0: "nd", 3.0: "rd"}.get(number % 10, "th")
    return f"{number:g}{suffix}"
