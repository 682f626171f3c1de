"""What an analysis presents, on a page."""

from collections.abc import Sequence
from itertools import groupby
from weakref import WeakKeyDictionary

import plotly.graph_objects as go
import streamlit as st
from streamlit.column_config import TextColumn

from dagprobit.analysis import blocks
from dagprobit.ui import widgets
from dagprobit.ui.text import bullets, escape
from dagprobit.ui.view import View

BADGES = {
    blocks.FINE: ":green-badge[:material/check: Fine]",
    blocks.WARNING: ":orange-badge[:material/warning: Warning]",
    blocks.NOT_CHECKED: ":gray-badge[Not checked]",
}
_DRAWN: WeakKeyDictionary[blocks.Figure, go.Figure] = WeakKeyDictionary()


def show(view: View, shown: Sequence[blocks.Block]) -> None:
    for is_half, group in groupby(shown, lambda block: isinstance(block, blocks.Figure) and block.half):
        for number, block in enumerate(group):
            if is_half and number % 2 == 0:
                pair = st.columns(2, gap="medium")
            with pair[number % 2] if is_half else st.container():
                _show(view, block)


def _show(view: View, block: blocks.Block) -> None:
    match block:
        case str():
            st.markdown(escape(block))
        case blocks.Answer():
            widgets.answer(block.text)
        case blocks.Caution():
            st.warning(escape(block.text), icon=":material/warning:")
        case blocks.Note():
            st.caption(escape(block.text))
        case blocks.Bullets():
            st.markdown(bullets(list(block.items)))
        case blocks.Check():
            name, words = st.container(border=True).columns([1, 4])
            name.markdown(f"**{escape(block.check)}**  \n{BADGES.get(block.status, '')}")
            words.markdown(escape(block.reading) + (f"  \n**What to do:** {escape(block.remedy)}" * bool(block.remedy)))
        case blocks.Table():
            _table(block)
        case blocks.Figure():
            _figure(view, block)
        case blocks.Choice():
            labels = block.labels
            chosen = st.selectbox(
                escape(block.label), labels, 0, labels.__getitem__, key=view.key(block.label), width=360
            )
            show(view, block.show(chosen))


def _table(table: blocks.Table) -> None:
    with st.expander(escape(table.title)) if table.folded else st.container():
        if table.title and not table.folded:
            st.markdown(f"**{escape(table.title)}**")
        columns = {heading: TextColumn(help=table.help.get(heading)) for heading in table.texts}
        st.dataframe(table.texts, column_config=columns, hide_index=True)


def _figure(view: View, block: blocks.Figure) -> None:
    if block not in _DRAWN:
        _DRAWN[block] = block.make()
    if block.picks_gene:
        widgets.gene_chart(_DRAWN[block], block.name, view.genes, view.key("gene"))
    else:
        widgets.chart(_DRAWN[block], block.name)
