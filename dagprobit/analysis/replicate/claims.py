"""What a run found, as claims that a regression in another cohort can test."""

from collections.abc import Container
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagprobit.discovery.result import Discovery
from dagprobit.posterior import Posterior
from dagprobit.posterior.responses import NO_FINDING

DIRECT, INDIRECT, RESPONDS = "acts directly", "acts through others", "responds"
LIKELY = 0.5


class Claim(NamedTuple):
    """That a gene goes with the outcome in one direction. Or one of a set, which the run could not tell apart."""

    genes: dict[str, float]  # with their probabilities, the likeliest first
    kind: str
    sign: float  # of the first gene's effect; 0 where the regression in the first cohort is to tell
    beside: tuple[str, ...] = ()  # the genes to adjust for
    set: float = np.nan

    @property
    def lead(self) -> str:
        return next(iter(self.genes))

    def proxy(self, measured: Container[str]) -> str:
        """The likeliest of the genes that a second cohort measures; the lead if there is none."""
        return next((gene for gene in self.genes if gene in measured), self.lead)


def claims_of(posterior: Posterior, above: float, measured: Container[str]) -> list[Claim]:
    if not posterior.study.has_risk:
        table = posterior.responses()
        table = table[table["route"] != NO_FINDING]
        return [Claim({gene: p}, RESPONDS, sign) for gene, p, sign in _one_way(table, above)]
    direct = _direct(posterior, above)
    leads = [claim.proxy(measured) for claim in direct if sum(claim.genes.values()) > LIKELY]
    claims = [claim._replace(beside=tuple(gene for gene in leads if gene not in claim.genes)) for claim in direct]
    if posterior.is_search:  # a search stands behind no gene that only a learned arrow leads from
        return claims
    named = {gene for claim in direct for gene in claim.genes}
    for gene, probability, sign in _one_way(posterior.effects(), above):
        if gene not in named:  # adjusting for a gene's parents leaves its total effect
            claims.append(Claim({gene: probability}, INDIRECT, sign, _parents_where_it_acts(posterior, gene, sign)))
    return claims


def _one_way(table: pd.DataFrame, above: float) -> list[tuple[str, float, float]]:
    """The genes with an effect in one direction: its probability and its sign, the likeliest first."""
    likelier = table[["p_raises", "p_lowers"]].max(axis=1).sort_values(ascending=False, kind="stable")
    signs = np.sign(table["p_raises"] - table["p_lowers"])
    return [(str(gene), p, signs[gene]) for gene, p in likelier[likelier > above].items()]


def _parents_where_it_acts(posterior: Posterior, gene: str, sign: float) -> tuple[str, ...]:
    """In the draws that make the claim. In the others, the gene that it acts through may well be its parent."""
    index = posterior.study.gene_index(gene)
    line = posterior.risk_line([index])
    draws = posterior.draws.take(line.chosen[line.slopes[:, 0] * sign > 0])
    counts = np.bincount(draws.parent[draws.child == index], minlength=posterior.genes.shape[1])
    return tuple(posterior.genes.columns[counts > LIKELY * draws.size])


def _direct(posterior: Posterior, above: float) -> list[Claim]:
    if isinstance(posterior, Discovery):
        table = posterior.drivers()
    else:
        table = pd.DataFrame({"probability": posterior.edge_probabilities().iloc[:-1, -1], "set": np.nan})
    table = table.sort_values("probability", ascending=False, kind="stable")
    signs = pd.Series(np.sign(posterior.draws.outcome_slopes().mean(axis=0)), posterior.genes.columns)
    claims = []
    for number, members in table.groupby("set", sort=False)["probability"]:
        label = float(number) if len(members) > 1 else np.nan
        claims.append(Claim(members.to_dict(), DIRECT, signs.get(members.index[0], 0.0), set=label))
    alone = table.loc[table["set"].isna() & (table["probability"] > above), "probability"]
    return claims + [Claim({str(gene): p}, DIRECT, signs.get(gene, 0.0)) for gene, p in alone.items()]
