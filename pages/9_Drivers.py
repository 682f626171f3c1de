"""What a search of the whole matrix found."""

import streamlit as st

from dagprobit.analysis import blocks, find
from dagprobit.ui import ahead, analyses, frame, look_up, navigation, run_state, widgets

view = frame.result_page("Drivers", trust=False)
if reason := find("drivers").refusal(view.posterior):
    widgets.answer(reason)
    navigation.link("Effects", "See the effects of its genes")
    st.stop()

answer, *rest = analyses.answer(view, "drivers").blocks
background = next((place for place, block in enumerate(rest) if isinstance(block, blocks.Heading)), len(rest))
analyses.show(view, [answer])
run_state.verdict_and_trust(view)
analyses.show(view, rest[:background])
look_up.any_gene(view)
analyses.show(view, rest[background:])
run_state.next_pages()
widgets.caveat(view.posterior)
ahead.prepare_pages(view)
