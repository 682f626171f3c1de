"""The roles of genes in sentences, tables and figures."""

from functools import partial

import pandas as pd

from dagprobit.analysis.blocks import Answer, Block, Data, Figure, InReport, Note, Table
from dagprobit.analysis.explain import figures
from dagprobit.analysis.explain.roles import ROLES, Explanation, explain, roles_reading
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import percent
from dagprobit.posterior.words import signed_points

MOST_EXPLAINED = 3
HELP = {
    "P(upstream)": "The probability that any path leads from the gene to the outcome.",
    "Seen": "The risk in samples with a high level less that in samples with a low one, in percentage points.",
    "Effect": "The same difference if the gene were set to those levels.",
    "Direct": "The part of the effect that passes through no other gene of this run.",
    "Indirect": "The part of the effect that passes through other genes.",
    "Probability": "That all edges of the path are there. Several paths can be there at once.",
}


def present(posterior: Posterior, result: pd.DataFrame | list[Explanation]) -> list[Block]:
    if isinstance(result, list):
        return [block for explanation in result for block in _one_gene(posterior, explanation)]
    leading = result.index[result["role"].isin(ROLES[:2])][:MOST_EXPLAINED]
    return [
        Answer(roles_reading(posterior, result)),
        Figure("seeing_and_doing", partial(figures.seeing_and_doing, posterior, result), picks_gene=True),
        Table(role_texts(result), "The role of each gene", help=HELP, folded=True),
        Note("The effects are differences in risk from a low to a high level of the gene, in percentage points."),
        InReport(lambda: present(posterior, [explain(posterior, gene, roles=result) for gene in leading])),
        Data("gene_roles", result),
    ]


def _one_gene(posterior: Posterior, explanation: Explanation) -> list[Block]:
    blocks: list[Block] = [
        f"{explanation.reading} {explanation.route}",
        Figure("gene_action", partial(figures.gene_action, posterior, explanation), exported=False),
    ]
    if len(explanation.paths):
        blocks.append(Table(path_texts(explanation.paths), "Likeliest paths to the outcome", help=HELP))
    return blocks


def role_texts(table: pd.DataFrame) -> pd.DataFrame:
    parts = {"Seen": "association", "Effect": "total", "Direct": "direct", "Indirect": "indirect"}
    columns = {"Gene": table.index, "Role": table["role"], "P(upstream)": table["p_upstream"].map(percent)}
    columns |= {heading: table[part].map(signed_points) for heading, part in parts.items()}
    return pd.DataFrame(columns).reset_index(drop=True)


def path_texts(table: pd.DataFrame) -> pd.DataFrame:
    rows = list(table.itertuples())
    return pd.DataFrame(
        {
            "Path": [" → ".join(row.path) + _assumed(row.assumed, len(row.path) - 1) for row in rows],
            "Probability": [percent(row.probability) for row in rows],
            "More of the gene": [f"{'raises' if row.effect > 0 else 'lowers'} the risk" for row in rows],
        }
    )


def _assumed(count: int, edges: int) -> str:
    return "" if not count else " (assumed)" if count == edges else " (partly assumed)"
