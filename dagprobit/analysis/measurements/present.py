"""The measurements behind links, in sentences and figures."""

import re
from functools import partial
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd

from dagprobit.analysis.blocks import Answer, Block, Caution, Data, Figure, Heading, InReport, Note, Table
from dagprobit.analysis.measurements import figures
from dagprobit.analysis.measurements.compute import MOST_ARROWS, Measurements, measurements
from dagprobit.data.names import counted
from dagprobit.errors import listing
from dagprobit.posterior import Posterior
from dagprobit.posterior.words import percent

if TYPE_CHECKING:
    from dagprobit.discovery.result import Discovery

LEADING_GENES, LEADING_ARROWS = 3, 2
HELP = {
    "Correlation": "Of the two, once the covariates and the target's other likely parents are taken out.",
    "Without": "The same without the few samples that favour it most.",
}


def present(posterior: Posterior, result: pd.DataFrame | list[Measurements]) -> list[Block]:
    if isinstance(result, list):
        return [block for found in result for block in [Answer(_claim(posterior, found)), *_link(posterior, found)]]
    carried = result[result["is_carried"]]
    blocks: list[Block] = [_verdict(result, carried)]
    if len(carried):
        texts = {
            "From": carried["parent"],
            "To": carried["child"],
            "Correlation": carried["correlation"].map(_number),
            "Without": carried["without"].map(_number),
            "Samples that carry it": carried["samples"],
        }
        blocks.append(Table(pd.DataFrame(texts), "Links that a few samples carry", help=HELP))
    return [*blocks, InReport(partial(_leading, posterior, result)), Data("influential_samples", result)]


def _verdict(arrows: pd.DataFrame, carried: pd.DataFrame) -> Block:
    if arrows.empty:
        return "There is no likely link to check."
    links = (
        f"the {len(arrows):,} likeliest links" if len(arrows) == MOST_ARROWS else counted(len(arrows), "likely link")
    )
    if carried.empty:
        return f"Of {links}, none rests on a few samples."
    pairs = [f"{row.parent} and {row.child}" for row in carried.itertuples()]
    return Caution(
        f"Of {links}, {len(carried):,} {'rests' if len(carried) == 1 else 'rest'} on a few samples: "
        f"{'; '.join(pairs[:3])}{'; and others' * (len(pairs) > 3)}. Look at those samples before you rely on it."
    )


def _leading(posterior: Posterior, arrows: pd.DataFrame) -> list[Block]:
    """The genes likeliest to be linked with the outcome, and the likeliest arrows at them."""
    outcome, chances = str(posterior.outcome.name), posterior.edge_probabilities()
    direct = (chances[outcome] + chances.loc[outcome]).drop(outcome).nlargest(LEADING_GENES)
    genes = list(direct.index[direct >= min(direct.max(), 0.25)])
    among = arrows[(arrows["parent"] != outcome) & (arrows["child"] != outcome)]
    near = among[among["parent"].isin(genes) | among["child"].isin(genes)].head(LEADING_ARROWS)
    blocks: list[Block] = []
    for gene, to in [*((gene, None) for gene in genes), *zip(near["parent"], near["child"], strict=True)]:
        found = measurements(posterior, gene, to)
        blocks += [Heading(f"{gene} and {found.partner}"), _claim(posterior, found), *_link(posterior, found, False)]
    return blocks


def _link(posterior: Posterior, found: Measurements, is_exported: bool = True) -> list[Block]:
    name = re.sub(r"\W+", "_", f"measurements {found.gene[:20]} {found.partner[:20]}")
    blocks: list[Block] = [Caution(carried_sentence(found))] if found.is_carried else []
    blocks += [Figure(name, partial(figures.link, posterior, found), exported=is_exported), _reading(found)]
    if skipped := len(posterior.genes) - len(found.samples):
        blocks.append(
            Note(f"Not shown: {counted(skipped, 'sample')} with the target set by an experiment, or unknown.")
        )
    return [*blocks, Data(name, found.samples)] if is_exported else blocks


def _claim(posterior: Posterior, found: Measurements) -> str:
    """What the run says of the link."""
    gene, partner, chances = found.gene, found.partner, posterior.edge_probabilities()
    is_outcome = partner == posterior.outcome.name
    if is_outcome and posterior.is_search:
        return cast("Discovery", posterior).gene_summary(gene)
    if gene not in chances or partner not in chances:
        return f"{gene} and {partner} are not both in the network, so the run says nothing of an arrow between them."
    forward, reverse = percent(chances.loc[gene, partner]), percent(chances.loc[partner, gene])
    if {(gene, partner), (partner, gene)} & set(posterior.settings.required):
        return f"The link between {gene} and {partner} was assumed, not learned."
    if not is_outcome:
        return f"The probability is {forward} that {gene} acts directly on {partner}, and {reverse} for the reverse."
    if posterior.study.has_risk:
        return f"Among this run's genes, the probability that {gene} acts directly on {partner} is {forward}."
    return f"The probability that {gene} responds directly to {partner} is {reverse}."


def _number(correlation: float) -> str:
    return f"{correlation:z.2f}".replace("-", "−")


def _reading(found: Measurements) -> str:
    if np.isnan(found.plain):
        return "One of the two has the same level in all of these samples."
    text = f"As measured, their correlation is {_number(found.plain)}."
    if found.is_adjusted:
        others = found.adjusted_for
        others = [*others[:6], counted(len(others) - 6, "other")] if len(others) > 7 else others
        adjusted = listing([*others, *[counted(found.programmes, "main programme")] * bool(found.programmes)], 8)
        value = "cannot be told" if np.isnan(found.correlation) else f"is {_number(found.correlation)}"
        text += f" Adjusted for {adjusted}, it {value}."
    if found.is_clear and not found.is_carried:
        count = len(found.left_out)
        favour = "the sample that favours" if count == 1 else f"the {count:,} samples that favour"
        text += f" It does not rest on a few samples: without {favour} it most, it is {_number(found.without)}."
    return text


def carried_sentence(found: Measurements) -> str:
    count = len(found.left_out)
    return (
        f"{'One sample carries' if count == 1 else f'{count:,} samples carry'} the link between {found.gene} and "
        f"{found.partner}: without {listing(found.left_out, 5)}, the correlation falls from "
        f"{_number(found.correlation)} to {_number(found.without)}."
    )
