"""What the report says."""

from collections.abc import Sequence

import pandas as pd

from dagprobit import __version__, plots
from dagprobit.analysis.blocks import Answer, Bullets
from dagprobit.data.names import counted
from dagprobit.export.page import Block, Section, page
from dagprobit.export.paragraph import facts, methods
from dagprobit.posterior import Posterior, sentences
from dagprobit.posterior.labels import gene_meant, labelled
from dagprobit.posterior.sentences import percent, points

MOST_ROWS = 30
MOST_CURVES = 3


def report(posterior: Posterior, parts: Sequence[Section] | None = None) -> bytes:
    """One HTML file, by default of `sections(posterior)`."""
    samples, diagnostics = len(posterior.genes), labelled(posterior).diagnostics()
    subject = "network and causal effects" if posterior.study.has_risk else "network and responses"
    subject = "a search of all genes" if posterior.is_search else subject
    return page(
        f"Genes and {posterior.outcome.name}: {subject}",
        f"{sentences.genes_seen(posterior)}, {counted(samples, 'sample')}. Made with dagprobit {__version__}.",
        sections(posterior) if parts is None else parts,
        " ".join(
            filter(None, [posterior.preparation.get("notice"), diagnostics.verdict * (not diagnostics.converged)])
        ),
    )


def sections(
    posterior: Posterior, threshold: float = 0.5, curves: Sequence[str] = (), more: Sequence[Section] = ()
) -> list[Section]:
    """The parts of the report. `more` come after the effects, and `curves` are further genes to show."""
    posterior = labelled(posterior)
    curves = [gene_meant(posterior, gene) for gene in curves]
    summary: list[Block] = [
        Answer(sentences.answer_sentence(posterior)),
        *([] if posterior.is_search else [sentences.network_sentence(posterior, threshold)]),
        sentences.outcome_sentence(posterior),
        Bullets(sentences.trust_summary(posterior)),
        sentences.caveat(posterior),
    ]
    return [
        Section("Summary", summary),
        *(section for section in more if section.leads),
        _network(posterior, threshold),
        *([_effects(posterior, curves)] if posterior.study.has_risk else []),
        *(section for section in more if not section.leads),
        _checks(posterior),
        Section("Methods", [methods(posterior, threshold)]),
        _data(posterior),
    ]


def _network(posterior: Posterior, threshold: float) -> Section:
    edges = posterior.edges(above=0.1).head(MOST_ROWS)
    table = pd.DataFrame(
        {
            "Edge": [f"{edge.parent} → {edge.child}{' (assumed)' * edge.assumed}" for edge in edges.itertuples()],
            "Probability": [f"{value:.2f}" for value in edges["probability"]],
            "Opposite direction": [f"{value:.2f}" for value in edges["reverse"]],
            "Either": [f"{value:.2f}" for value in edges["either"]],
            "Coefficient": ["" if pd.isna(value) else f"{value:+.3g}" for value in edges["weight"]],
        }
    )
    if not posterior.diagnostics().converged:
        table["Settled"] = edges["settled"].to_numpy()
    blocks: list[Block] = [
        Answer(sentences.network_sentence(posterior, threshold)),
        plots.network_graph(posterior, threshold),
        plots.edge_heatmap(posterior),
    ]
    if len(table):
        blocks += ["These are the likeliest edges; the exported tables have the others.", table]
    return Section("Network", blocks)


def _effects(posterior: Posterior, curves: Sequence[str]) -> Section:
    effects = posterior.effects()
    likely = effects.index[effects[["p_raises", "p_lowers"]].max(axis=1) > sentences.LIKELY]
    likely = likely[[not posterior.reservation(gene) for gene in likely]]
    blocks: list[Block] = [
        Answer(sentences.effects_sentence(posterior)),
        plots.risk_differences(posterior),
        plots.effect_boxplots(posterior),
    ]
    for gene in dict.fromkeys([effects.index[0], *likely[:MOST_CURVES], *curves]):
        words = f"{sentences.gene_sentence(posterior, gene)} {sentences.settled_note(posterior, gene)}"
        blocks += [words.strip(), plots.effect_curve(posterior, gene)]
    if posterior.study.time is not None:
        blocks.append(plots.gene_over_time(posterior, effects.index[0]))
    shown = effects.head(MOST_ROWS)
    table = pd.DataFrame(
        {
            f"Change in risk {posterior.study.within}".strip() + ", points": shown["risk_difference"].map(points),
            "95% interval": shown["lower"].map(points) + " to " + shown["upper"].map(points),
            "Raises the risk": shown["p_raises"].map(percent),
            "Lowers it": shown["p_lowers"].map(percent),
            "Acts directly": shown["p_direct"].map(percent),
        }
    )
    if not (diagnostics := posterior.diagnostics()).converged:
        table.insert(2, "Settled", shown.index.isin(diagnostics.settled_effects))
    which = (
        "every gene" + " of the network" * posterior.is_search
        if len(shown) == len(effects)
        else f"the {len(shown)} genes with the largest effects"
    )
    blocks += [f"The table lists {which}. Its last three columns are probabilities.", table.rename_axis("Gene")]
    return Section("Effects", blocks)


def _checks(posterior: Posterior) -> Section:
    diagnostics = posterior.diagnostics()
    worst = diagnostics.table.sort_values("rhat", ascending=False, kind="stable", na_position="first").head(8)
    table = pd.DataFrame(
        {
            "Quantity": [row.quantity if pd.isna(row.gene) else f"effect of {row.gene}" for row in worst.itertuples()],
            "R-hat": worst["rhat"].to_numpy(),
            "Effective sample size": ["" if pd.isna(size) else f"{size:,.0f}" for size in worst["ess"]],
            "Settled": worst["settled"].to_numpy(),
        }
    )
    return Section(
        "Convergence",
        [
            Answer(diagnostics.verdict),
            plots.traces(posterior),
            plots.chain_agreement(posterior),
            "These are the quantities on which the chains agree least. R-hat is 1 when they agree fully.",
            table,
        ],
    )


def _data(posterior: Posterior) -> Section:
    blocks: list[Block] = [
        Bullets([f"{label}: {text}" for label, text in facts(posterior).items() if label != "Trust"])
    ]
    for key, lead in (("steps", "The data were prepared in these steps."), ("warnings", "Preparing them warned:")):
        if items := posterior.preparation.get(key):
            blocks += [lead, Bullets(items)]
    if posterior.notes:
        blocks += ["These rules were applied to the study:", Bullets(posterior.notes)]
    return Section("Data and settings", blocks)
