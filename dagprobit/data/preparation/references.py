"""Reference genes: which to offer, and each sample's amount of material as they tell it."""

import re

import numpy as np

_USUAL = re.compile(
    r"(hsa-|mmu-)?(gapdh?|actb|(b|beta|β)[ _.-]?actin|actin|b2m|hprt1?|x?(rn|rna)?18s(\d|rrna)?|gusb|tbp|rplp0"
    r"|36b4|rpl13a?|ppia|pgk1|ywhaz|ubc|sdha|hmbs|tfrc|ipo8|polr2a|eef1a1|ef1a|rps18|rpl32|u6|rnu(6b?|44|48)"
    r"|snord(44|48))(?![a-z\d])(?!-as)",
    re.IGNORECASE,
)


def is_usual_reference(name: str) -> bool:
    """Whether a name is, or starts with, that of a housekeeping gene that labs commonly normalise to."""
    return bool(_USUAL.match(name))


def is_abundant(name: str) -> bool:
    """Whether it is one of those that are among the most expressed in any tissue."""
    return is_usual_reference(name) and bool(re.search("gapd|act|18s|b2m|rplp0|eef1a1", name, re.IGNORECASE))


def loadings(logs: np.ndarray) -> np.ndarray:
    """Each sample's mean over the references, from samples × references on a log scale.

    A reference that a sample lacks is taken to deviate from its usual level as the sample's other references do.
    """
    known = np.ma.masked_invalid(logs)
    usual = known.mean(axis=0)
    return np.ma.filled((known - usual).mean(axis=1) + usual.mean(), np.nan)
