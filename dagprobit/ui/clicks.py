"""One click from a gene or an arrow, in a figure or a table, to its measurements."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.column_config import ButtonColumn

from dagprobit.ui import widgets
from dagprobit.ui.view import View

ASKED = "clicked-link"  # in the session: the genes at the ends of the link to show, until it has been shown
HINT = "Click a gene to see its measurements."
NETWORK_HINT = "Click a gene or an arrow to see its measurements."
Link = Sequence[str]


def _is_link(view: View, ends: Link) -> bool:
    nodes = [end for end in ends if isinstance(end, str) and end != view.outcome]
    return bool(nodes) and len(nodes) + (view.outcome in ends) == len(ends) and all(map(view.has_gene, nodes))


def chart(view: View, figure: Any, name: str, selector: str = "", hint: str = HINT) -> None:
    """A figure whose points have a gene, or the two ends of an arrow, as `customdata`.

    A click also chooses a gene of the network, or the outcome, in the selectbox whose key is `selector`.
    """
    # A new key clears the selection, which would dim the other points and swallow a second click on the same one.
    counter = f"clicks-{name}"
    key = f"{counter}-{st.session_state.get(counter, 0)}"

    def clicked() -> None:
        st.session_state[counter] = st.session_state.get(counter, 0) + 1
        for point in st.session_state[key].selection.points:
            data = point.get("customdata")
            ends = [data] if isinstance(data, str) else list(data.values() if isinstance(data, dict) else data or ())
            if selector and len(ends) == 1 and ends[0] in view.shown.study.names:
                st.session_state[selector] = ends[0]
            if _is_link(view, ends):
                st.session_state[ASKED] = ends

    widgets.chart(figure, name, hint=hint, selection_key=key, on_select=clicked, selection_mode="points")
    _open_if_asked(view)


def table(view: View, rows: pd.DataFrame, ends: list[str], columns: dict[str, Any], key: str) -> None:
    """A table with a button in each row. Its columns `ends` hold a gene, or the two ends of an arrow."""
    links = rows[ends].to_numpy().tolist()

    def clicked() -> None:
        st.session_state[ASKED] = links[st.session_state[key].row]

    labels = [":material/scatter_plot: See" if _is_link(view, link) else None for link in links]
    button = ButtonColumn("Data", type="tertiary", width=76, help="Its measurements.", on_click=clicked, key=key)
    if any(labels):
        rows, columns = rows.assign(see=labels), columns | {"see": button}
    st.dataframe(rows, column_config=columns, hide_index=True, placeholder="")
    _open_if_asked(view)


def button(view: View, gene: str) -> None:
    if st.button("See its measurements", icon=":material/scatter_plot:"):
        _dialog(view, [gene])


def _open_if_asked(view: View) -> None:
    if ends := st.session_state.pop(ASKED, None):
        _dialog(view, ends)


@st.dialog("The measurements", width="large")
def _dialog(view: View, ends: Link) -> None:
    from dagprobit.ui import analyses  # which shows its own figures and tables through this module

    gene, *to = ends[::-1] if ends[0] == view.outcome else ends
    with widgets.problems_shown():
        found = analyses.answer(view, "measurements", genes=[gene], to=to[0] if to else None)
        analyses.show(view, found.blocks, place="dialog-")
