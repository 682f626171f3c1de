"""Small parts that many pages use. All take plain text, and escape it themselves."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st

from dagprobit import plots
from dagprobit import posterior as results
from dagprobit.errors import InputError
from dagprobit.places import on_page
from dagprobit.ui.text import escape

MOST_SHOWN = 100
IMAGE_TYPES = {"svg": "image/svg+xml", "png": "image/png"}
# Plotly's own camera would save the dark theme's pale text on a transparent ground.
_PLOTLY = {"modeBarButtons": [["zoom2d", "pan2d", "resetScale2d"]]}


def answer(sentence: str) -> None:
    """What the page has to say, ahead of its figures."""
    with st.container(key=f"answer-{abs(hash(sentence))}"):
        st.markdown(escape(sentence))


def caveat(posterior: "results.Posterior | None" = None) -> None:
    text = results.sentences.CAVEAT if posterior is None else results.sentences.caveat(posterior)
    st.container(border=True).caption(f"**Keep in mind.** {escape(text)}")


@contextmanager
def problems_shown(labels: Mapping[str, str] | None = None) -> Iterator[None]:
    """Shows a user's mistake in place of the rest of the block. `labels` are those of further controls, by keyword."""
    try:
        yield
    except InputError as error:
        st.error(escape(on_page(error, labels)), icon=":material/error:")


def chart(figure: Any, name: str, downloads: bool = True, hint: str = "", **options: Any) -> None:
    """A figure of `plots`, with how to read it, and buttons that save it as `name`.svg and `name`.png."""
    description = plots.describe(figure)
    key = options.pop("key", name)
    with st.container(key=key):
        own = options.pop("selection_key", None) or f"plot-{key}"
        st.plotly_chart(figure, config={**plots.CONFIG, **_PLOTLY}, key=own, alt=description.title or None, **options)
    below = st.container(gap="xxsmall")
    below.caption(f"**{hint}** " * bool(hint) + escape(description.caption))
    with below.container(horizontal=True, horizontal_alignment="right"):
        for form, mime in IMAGE_TYPES.items() if downloads else ():
            make = partial(_image, figure, form)
            download(form.upper(), make, f"{name}.{form}", mime, key=f"{key}-{form}", type="tertiary")


def _image(figure: Any, form: str) -> bytes:
    from dagprobit.export import image  # slow to import, and most visits never need it

    return image(figure, form)


def download(label: str, make: Callable[[], bytes], file_name: str, mime: str, **options: Any) -> None:
    """The file is made only when the button is clicked."""
    st.download_button(escape(label), make, file_name, mime, on_click="ignore", icon=":material/download:", **options)


def how_many(total: int, default: int, key: str) -> int:
    """How many genes a figure shows. There is no slider where all of them fit."""
    if total <= default:
        return default
    most = min(total, MOST_SHOWN)
    return st.slider("Genes shown", 5, most, default, key=key, persist_state="session", width=320)
