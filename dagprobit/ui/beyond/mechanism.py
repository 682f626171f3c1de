"""How genes act, on the Effects page."""

import plotly.graph_objects as go
import streamlit as st

from dagprobit import analysis
from dagprobit.analysis import digests
from dagprobit.plots import beyond as plots
from dagprobit.posterior import Posterior
from dagprobit.ui import widgets
from dagprobit.ui.beyond import texts
from dagprobit.ui.text import escape
from dagprobit.ui.view import View


def _overview(posterior: Posterior, view: View) -> go.Figure:
    return plots.seeing_and_doing(posterior, view.once(analysis.gene_roles))


def _explained(posterior: Posterior, view: View, gene: str) -> tuple[analysis.Explanation, go.Figure]:
    explanation = analysis.explain(posterior, gene, roles=view.once(analysis.gene_roles))
    return explanation, plots.gene_action(posterior, explanation)


def one_gene(view: View, gene: str) -> None:
    explanation, figure = view.once(_explained, view, gene)
    st.markdown(escape(f"{explanation.reading} {explanation.route}"))
    widgets.chart(figure, "gene_action")
    if len(explanation.paths):
        st.markdown("**Likeliest paths to the outcome**")
        texts.table(digests.paths(explanation.paths))


def all_genes(view: View) -> None:
    roles = view.once(analysis.gene_roles)
    st.subheader("Marker or driver?", anchor=False)
    widgets.answer(analysis.roles_reading(view.posterior, roles))
    widgets.gene_chart(view.once(_overview, view), "seeing_and_doing", view.genes, view.key("gene"))
    with st.expander("The role of each gene"):
        texts.table(digests.roles(roles))
