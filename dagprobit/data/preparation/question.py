"""The one question about an outcome: did it come after the samples, or before them?"""

import re
from collections.abc import Iterable

from dagprobit.data.preparation.follow_up import is_endpoint
from dagprobit.data.preparation.words import words_of

QUESTION = "Were the samples taken before the outcome happened, or does it describe them as they were taken?"
ANSWERS = {
    "effect": "The samples came first. The outcome happened later, such as a relapse or a response",
    "cause": "The outcome came first. It describes the samples, such as tumour or normal, treated or untreated",
}

_LATER_LEVEL = re.compile(
    r"\b(relaps|recur|progress|(non ?)?respon(se|der)|dead|deceased|died|alive|living|censored|surviv|remission|pcr\b)"
)
_LATER_NAME = re.compile(r"\b(respon(se|der)|prognos|surviv|remission|pcr\b|recist|event\b)")
_STATE_LEVEL = re.compile(
    r"\b(normal|healthy|adjacent|benign|non ?tumou?r|primary|(un)?treated|vehicle|dmso|mock|placebo|(un|non)?infected"
    r"|(un)?stimulated|wild ?type|wt|knock ?(out|down)|ko|mutant|mutated|male|female)\b"
)
_STATE_NAME = re.compile(
    r"\b(tissue|treatment|treated|treat|genotype|sex|gender|strain|cell (type|line)|sample type|subtype|histolog\w*"
    r"|lineage|infection|stimul\w+|agent|diet|dose|diagnosis|disease state|mutation|perturbation)\b"
)


def plain_answer(name: str, levels: Iterable[str]) -> str | None:
    """A key of `ANSWERS`, where the column's name or the levels in use leave little doubt."""
    title, texts = " ".join(words_of(name)), [" ".join(words_of(level)) for level in levels]
    is_state = any(_STATE_LEVEL.search(text) for text in texts)
    is_later = any(_LATER_LEVEL.search(text) for text in texts)
    if is_state:  # the levels outrank the name: `metastasis` may hold "primary" and "metastatic"
        return None if is_later else "cause"
    if is_endpoint(name) or _LATER_NAME.search(title):
        return "effect"
    if _STATE_NAME.search(title):
        return None if is_later else "cause"
    return "effect" if is_later else None
