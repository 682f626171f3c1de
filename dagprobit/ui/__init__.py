"""The dashboard's parts. Every page sets itself up, since a direct visit skips `app.py`:

    from dagprobit.ui import frame, widgets
    from dagprobit.ui.text import escape

    view = frame.result_page("What if")    # title, sidebar, not-converged banner; ends the page if there is no result
    widgets.answer(sentence)               # plain text: it is escaped here
    gene = st.selectbox("Gene", view.genes, key=view.key("gene"), persist_state="session")
    figure = view.once(some_figure, gene)  # some_figure(view.shown, gene), worked out once per run
    widgets.chart(figure, "file_name")
    with widgets.problems_shown():         # an InputError appears in place, and the page goes on
        ...
    analyses.sections(view, "What if")     # every analysis that is declared for this page
    widgets.caveat()                       # once, at the foot of each result page

Streamlit renders Markdown in labels, captions, messages and radio options: pass users' text through `escape`. The
options of a selectbox or multiselect, and the cells of `st.dataframe`, are plain text already.

A page is `pages/N_Name.py`, at the address `/Name`, and is listed in `navigation.PAGES`. Addresses never change.

The Home page must appear at once, so `frame` and all that it imports load neither pandas nor numba.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, ["run_state", "view"])
