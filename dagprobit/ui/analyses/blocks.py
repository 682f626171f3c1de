"""What an analysis presents, on a page."""

from collections.abc import Sequence
from itertools import groupby
from weakref import WeakKeyDictionary

import plotly.graph_objects as go
import streamlit as st
from streamlit.column_config import TextColumn

from dagprobit.analysis import blocks
from dagprobit.ui import clicks, widgets
from dagprobit.ui.text import bullets, escape
from dagprobit.ui.view import View

BADGES = {
    blocks.FINE: ":green-badge[:material/check: Fine]",
    blocks.WARNING: ":orange-badge[:material/warning: Warning]",
    blocks.NOT_CHECKED: ":gray-badge[Not checked]",
}
_DRAWN: WeakKeyDictionary[blocks.Figure, go.Figure] = WeakKeyDictionary()


def show(view: View, shown: Sequence[blocks.Block], place: str = "") -> None:
    """`place` begins the keys of the figures, where a page may show one twice."""
    shown = [block for block in shown if not isinstance(block, blocks.Data | blocks.InReport)]
    for is_half, group in groupby(shown, lambda block: isinstance(block, blocks.Figure) and block.half):
        for number, block in enumerate(group):
            if is_half and number % 2 == 0:
                pair = st.columns(2, gap="medium")
            with pair[number % 2] if is_half else st.container():
                _show(view, block, place)


def _show(view: View, block: blocks.Block, place: str) -> None:
    match block:
        case str():
            st.markdown(escape(block))
        case blocks.Answer():
            widgets.answer(block.text)
        case blocks.Heading():
            st.subheader(escape(block.text), anchor=False)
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
            _table(view, block)
        case blocks.Figure():
            _figure(view, block, place)
        case blocks.Choice():
            labels = block.labels
            chosen = st.selectbox(
                escape(block.label), labels, 0, labels.__getitem__, key=view.key(block.label), width=360
            )
            show(view, block.show(chosen))


def _table(view: View, table: blocks.Table) -> None:
    with st.expander(escape(table.title)) if table.folded else st.container():
        if table.title and not table.folded:
            st.markdown(f"**{escape(table.title)}**")
        columns = {heading: TextColumn(help=table.help.get(heading)) for heading in table.texts}
        ends = next((ends for ends in (["From", "To"], ["Gene"]) if set(ends) <= set(table.texts)), [])
        clicks.table(view, table.texts, ends, columns, f"see-{table.title}-{list(table.texts)}")


def drawn(block: blocks.Figure) -> go.Figure:
    if block not in _DRAWN:
        _DRAWN[block] = block.make()
    return _DRAWN[block]


def _figure(view: View, block: blocks.Figure, place: str) -> None:
    if block.picks_gene:
        clicks.chart(view, drawn(block), block.name, view.key("gene"))
    else:
        widgets.chart(drawn(block), block.name, key=place + block.name)
