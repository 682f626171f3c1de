"""Small parts that many pages use. All take plain text, and escape it themselves."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from dagprobit import plots
from dagprobit.errors import InputError
from dagprobit.posterior.sentences import CAVEAT
from dagprobit.ui.text import escape

MOST_SHOWN = 100


def answer(sentence: str) -> None:
    """What the page has to say, ahead of its figures."""
    with st.container(key=f"answer-{abs(hash(sentence))}"):
        st.markdown(escape(sentence))


def caveat() -> None:
    st.divider()
    st.caption(escape(CAVEAT))


@contextmanager
def problems_shown() -> Iterator[None]:
    """Shows a user's mistake in place of the rest of the block."""
    try:
        yield
    except InputError as error:
        st.error(escape(error), icon=":material/error:")


def chart(figure: Any, name: str, **options: Any) -> Any:
    """A figure of `plots`, with how to read it. Its camera button saves it as `name`.png, sharp enough for print."""
    config = plots.CONFIG | {"toImageButtonOptions": {"filename": name, "format": "png", "scale": 3}}
    description = plots.describe(figure)
    event = st.plotly_chart(figure, config=config, **{"key": name, "alt": description.title or None} | options)
    if description.caption:
        st.caption(escape(description.caption))
    return event


def how_many(total: int, default: int, key: str) -> int:
    """How many genes a figure shows. There is no slider where all of them fit."""
    if total <= default:
        return total
    most = min(total, MOST_SHOWN)
    return st.slider("Genes shown", 5, most, default, key=key, persist_state="session", width=320)
