"""Posterior in, Plotly figure out.

    all_genes(discovery)                                every gene of a search; `customdata` is the gene
    edge_heatmap(posterior, most=40)                    edge probabilities, parent by child, clustered
    network_graph(posterior, threshold=0.5, focus=None, most=40)
                                                        the median-probability DAG. `focus` is a gene (with its
                                                        neighbours and paths to the outcome) or the outcome's name
                                                        (with its ancestors). A node's `customdata` is its name
    effect_boxplots(posterior, most=30)                 the paper's boxplots
    risk_differences(posterior, most=30)                ranked, with intervals; `customdata` is the gene
    effect_curve(posterior, gene)                       with its band and the observed levels
    risk_over_time(posterior, {"name": levels})         with follow-up: a curve for each intervention
    gene_over_time(posterior, gene)                     the same for a gene at its low and its high level
    traces(posterior)                                   log posterior, edges and threshold of each chain
    chain_agreement(posterior)                          edge probabilities, chain against chain
    live_trace(progress.trace)                          chains × points, an array or nested lists; may be empty
    compare_edges(first, second, names)                 two runs, on the genes that they share
    compare_effects(first, second, names, most=20)
    class_counts(outcome, event="1", control="0")       from `Dataset.prepare`, before there is a run
    gene_distributions(genes, outcome, event="1", control="0", most=30)
    principal_components(components, explained, groups), sample_distributions(genes, groups)

Each figure carries its title, its height, a line on what is hidden, and a warning if the run did not converge. Genes
have their symbols, and names are escaped. `describe(figure)` gives these texts, and a `caption` that says how to
read the figure, as plain text.

The colours suit light and dark pages alike and the background is transparent, so `st.plotly_chart(figure)` follows
Streamlit's theme by itself. Elsewhere `themed(figure, "dark")` sets the text and background. Plotly's own `config`
for all figures is `CONFIG`. A new figure starts from `style.new_figure` and ends with `style.finish`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)  # the names are in __init__.pyi
