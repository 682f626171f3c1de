"""A search's answer in plain text, with the names as they are. Whoever shows it as Markdown or HTML escapes it."""

from typing import TYPE_CHECKING

import pandas as pd

from dagprobit.data.names import counted
from dagprobit.errors import listing
from dagprobit.posterior.words import percent

if TYPE_CHECKING:
    from dagprobit.discovery.result import Discovery

MOST_SETS = 3


def _with_probabilities(genes: pd.DataFrame, most: int = 5) -> str:
    return listing([f"{gene} ({percent(chance)})" for gene, chance in genes["probability"].items()], most)


def summary(found: "Discovery") -> str:
    table, outcome = found.drivers(), found.outcome.name
    among = f"Among {len(table):,} genes"
    if found.search is None:
        count = int((table["role"] == "responds").sum())
        return (
            f"{among}, {count or 'none':,} differ with {outcome} at a false discovery rate of 5%. The network's genes "
            "were chosen for responding most, so their changes look somewhat larger than they are."
            if count
            else f"{among}, none differs with {outcome} at a false discovery rate of 5%. The network holds the genes "
            "that differ most, and among so many, chance alone gives such differences."
        )
    if found.consequences.found:
        leading = table[table["role"] == "possible consequence"]
        return (
            f"No gene is called a driver, because {outcome} seems to change expression. {listing(leading.index, 4)} "
            f"{'goes' if len(leading) == 1 else 'go'} with it, but may follow from it."
        )
    drivers, sets = table[table["role"] == "driver"], [genes for genes in found.sets()["genes"] if len(genes) > 1]
    parts = []
    if len(drivers):
        verb = "one stands out as a driver" if len(drivers) == 1 else f"{len(drivers):,} stand out as drivers"
        parts.append(f"{among}, {verb} of {outcome}: {_with_probabilities(drivers)}.")
    elif sets:
        parts.append(f"{among}, no single one can be named as a driver of {outcome}.")
    else:
        parts.append(f"No single gene stands out among the {len(table):,} as a driver of {outcome}.")
    for genes in sets[:MOST_SETS]:
        members = _with_probabilities(table.loc[list(genes)], 4)
        parts.append(f"One of {members} very probably drives it, but the data cannot tell them apart.")
    if len(sets) > MOST_SETS:
        parts.append(
            f"There {'is' if len(sets) == MOST_SETS + 1 else 'are'} {counted(len(sets) - MOST_SETS, 'more such set')}."
        )
    alone = table[(table["role"] == "candidate") & ~table.index.isin([gene for genes in sets for gene in genes])]
    learned = table[table["role"] != "assumed"]
    if len(alone):
        why = (
            "The search is not settled on" if alone["probability"].iloc[0] >= 0.95 else "Possible, but not sure enough:"
        )
        parts.append(f"{why} {_with_probabilities(alone)}.")
    elif not (len(drivers) or sets) and len(learned) and learned["probability"].iloc[0] >= 0.01:
        parts.append(f"The likeliest is {_with_probabilities(learned.iloc[:1])}.")
    return " ".join(parts)


def doubts(found: "Discovery") -> list[str]:
    """Why a likely parent may be no cause, or not the only one that could be."""
    table, outcome, signs = found.drivers(), found.outcome.name, found.consequences
    names = found.whole.genes.columns
    if signs.found:
        reasons = {
            "dependent": f"{counted(len(signs.genes), 'gene')} still differ with it beside the likely parents and the "
            f"main programmes ({listing(names[signs.genes], 3)})",
            "shared": f"{listing(names[signs.genes], 3)} go together through it alone",
            "telling": f"{listing(names[signs.genes], 3)} all but tells it without error, as a readout would",
        }
        return [f"{outcome} seems to change expression: {reasons[signs.sign]}. So no gene is called a driver."]
    sets = [genes for genes in found.sets()["genes"] if len(genes) > 1]
    parts = [f"The data cannot tell {listing(genes, 4)} apart." for genes in sets[:MOST_SETS]]
    alone = table[(table["role"] == "candidate") & table["set"].isna()]
    if len(alone):
        parts.append(
            f"{_with_probabilities(alone, 3)} {'is' if len(alone) == 1 else 'are'} not sure enough for a driver."
        )
    return parts
