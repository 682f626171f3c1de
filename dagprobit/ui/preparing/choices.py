"""What the sections of the form share."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dagprobit.ui.drafts import CHOICE


def key_of(*parts: object) -> str:
    return CHOICE + "-".join(map(str, parts))


def kept(*parts: object) -> dict[str, Any]:
    """Makes a widget's value last through a change of page, and through a refresh."""
    return {"key": key_of(*parts), "persist_state": "session"}


@st.cache_resource(scope="session", max_entries=24, show_spinner=False)
def remembered(key: str, _work: Callable[[], Any]) -> Any:
    return _work()


def with_counts(levels: dict[str, int]) -> Callable[[str], str]:
    return lambda level: f"{level} (n = {levels[level]:,})"
