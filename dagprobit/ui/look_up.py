"""Looking up any gene of a search's matrix, of which there are too many for a list."""

import streamlit as st

from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import unlabelled, with_labels
from dagprobit.symbols import labels_of, match_genes
from dagprobit.ui import analyses, widgets
from dagprobit.ui.text import escape
from dagprobit.ui.view import View


def any_gene(view: View) -> None:
    st.subheader("Look up a gene", anchor=False)
    row = st.container(horizontal=True)
    typed = row.text_input(
        "Gene",
        placeholder="A symbol, an older name or an id",
        key=view.key("look-up"),
        persist_state="session",
        width=320,
        icon=":material/search:",
    ).strip()
    genes, complaint = view.once(_meant, typed)
    if complaint:
        st.info(escape(complaint))
    if genes:
        gene = row.selectbox("Which of them", genes, width=320) if len(genes) > 1 else genes[0]
        with widgets.problems_shown():
            analyses.show(view, analyses.answer(view, "measurements", genes=[gene]).blocks)


def _meant(posterior: Posterior, typed: str) -> tuple[list[str], str]:
    """The genes that the text may mean, the likeliest driver first; with none typed, the likeliest of all."""
    ranked, matrix = posterior.drivers().index, unlabelled(posterior).whole.genes  # type: ignore[attr-defined]
    if not typed:
        return [ranked[0]], ""
    match = match_genes([typed], list(matrix.columns), labels_of(matrix), several=True)
    if match.unknown:
        return [], match.complaint() + " Genes that are not expressed were left out before the search." * (
            not match.ambiguous
        )
    return list(ranked[ranked.isin(with_labels(posterior, match.found))]), ""
