"""A search's answer in plain text, with the names as they are. Whoever shows it as Markdown or HTML escapes it."""

from typing import TYPE_CHECKING, Any

import pandas as pd
from scipy import special

from dagprobit.data.names import counted
from dagprobit.discovery.association import FALSE_DISCOVERIES
from dagprobit.discovery.roles import DRIVER
from dagprobit.errors import listing
from dagprobit.posterior.claims import refutations
from dagprobit.posterior.labels import unlabelled, with_names
from dagprobit.posterior.words import percent
from dagprobit.symbols import labels_of

if TYPE_CHECKING:
    from dagprobit.discovery.result import Discovery

MOST_SETS = 3
FEWEST_FOR_CHECK = 30  # samples; with fewer, it says nothing that the check for consequences found none
CLEAR_SHARE = 0.02  # a share whose interval reaches below this may be none
WORTH_NAMING = 0.1  # of a programme's variance, for an annotation


def _with_probabilities(genes: pd.DataFrame, most: int = 5) -> str:
    return listing([f"{gene} ({percent(chance)})" for gene, chance in genes["probability"].items()], most)


def _common_symbol(found: "Discovery", genes: tuple[str, ...]) -> str:
    """That of the one gene which all these probes measure, if there is one."""
    labels = labels_of(unlabelled(found).whole.genes)
    symbols = {labels.get(name, name) for name in with_names(found, genes)}
    return symbols.pop() if len(symbols) == 1 else ""


def _further_probes(found: "Discovery", table: pd.DataFrame) -> dict[str, str]:
    """A remark on each marker that measures the gene of a driver or candidate, and so is more than a marker."""
    labels, shown = labels_of(unlabelled(found).whole.genes), table[table["role"] != "none"]
    symbols = pd.Series([labels.get(name, name) for name in with_names(found, list(shown.index))], shown.index, object)
    named = {symbol: gene for gene, symbol in symbols[shown["role"].isin(["driver", "candidate"])][::-1].items()}
    return {
        str(gene): f"{gene} measures the same gene as {named[symbol]}, and adds nothing to it."
        for gene, symbol in symbols[shown["role"] == "marker"].items()
        if symbol in named
    }


def _open_sets(found: "Discovery") -> list[tuple[str, ...]]:
    """Those with several genes, unless a check doubts one of them."""
    return [genes for genes in found.sets()["genes"] if len(genes) > 1 and found.doubted.isdisjoint(genes)]


def _lone_candidates(found: "Discovery", table: pd.DataFrame) -> pd.DataFrame:
    in_sets = (gene for genes in found.sets()["genes"] if len(genes) > 1 for gene in genes)
    accounted_for = [*found.doubted, *in_sets]
    return table[(table["role"] == "candidate") & ~table.index.isin(accounted_for)]


def _objections(found: "Discovery", table: pd.DataFrame) -> list[str]:
    """A sentence for each experiment, annotation and other module. A required gene is taken to stand in for nothing."""
    by_annotation: dict[str, list[str]] = {}
    for gene, annotation in found.stand_ins.items():
        if table.at[gene, "role"] != "assumed":
            by_annotation.setdefault(annotation, []).append(gene)
    stand_ins = [
        f"{listing(genes, 4)} {'goes' if len(genes) == 1 else 'go'} with {annotation}, and "
        f"{'loses its' if len(genes) == 1 else 'lose their'} effect beside it: "
        f"adjust for {annotation} and search again."
        for annotation, genes in by_annotation.items()
    ]
    modules = [
        f"{gene} rises and falls with {listing(others, 3)}, whose average goes with {found.outcome.name} too. "
        "Something that was not recorded, such as a batch or a cell type, may move them all, so it is no driver yet."
        for gene, others in found.modules.items()
        if gene not in found.stand_ins and table.at[gene, "role"] != "assumed"
    ]
    return refutations(found.refuted) + stand_ins + modules[:MOST_SETS]


def summary(found: "Discovery") -> str:
    table, outcome = found.drivers(), found.outcome.name
    among = f"Among {len(table):,} genes"
    if found.search is None:
        responding = table.index[table["role"] == "responds"]
        return (
            f"{among}, {len(responding):,} {'responds' if len(responding) == 1 else 'respond'} to {outcome} at a false "
            f"discovery rate of 5%, most clearly {listing(responding[:3])}."
            if len(responding)
            else f"{among}, none responds to {outcome} at a false discovery rate of 5%. The network holds the genes "
            "that differ most, and among so many, chance alone gives such differences."
        )
    if found.consequences.found:
        leading = table[table["role"] == "possible consequence"]
        return (
            f"No gene is called a driver, because {outcome} seems to change expression. {listing(leading.index, 4)} "
            f"{'goes' if len(leading) == 1 else 'go'} with it, but may follow from it. If {outcome} came first, say "
            "so and run again, to see which genes respond to it."
        ) + " If it did not, look for a batch or a cell type that moves them all." * bool(found.modules)
    drivers, sets = table[table["role"] == "driver"], _open_sets(found)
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
        if symbol := _common_symbol(found, genes):
            parts.append(f"{'Both' if len(genes) == 2 else 'All of them'} measure {symbol}.")
    if len(sets) > MOST_SETS:
        parts.append(
            f"There {'is' if len(sets) == MOST_SETS + 1 else 'are'} {counted(len(sets) - MOST_SETS, 'more such set')}."
        )
    alone, learned = _lone_candidates(found, table), table[table["role"] != "assumed"]
    parts += (objections := _objections(found, table))
    if len(alone):
        why = (
            "The search is not settled on" if alone["probability"].iloc[0] >= 0.95 else "Possible, but not sure enough:"
        )
        parts.append(f"{why} {_with_probabilities(alone)}.")
    elif not (len(drivers) or sets or objections) and len(learned) and learned["probability"].iloc[0] >= 0.01:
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
            "unfollowed": f"the genes closest to {listing(names[signs.genes], 3)} do not go with it, as those of a "
            "cause would",
            "telling": f"it can be read almost without error from {listing(names[signs.genes], 3)}"
            + " together" * (len(signs.genes) > 1),
        }
        return [f"{outcome} seems to change expression: {reasons[signs.sign]}. So no gene is called a driver."]
    parts = [f"The data cannot tell {listing(genes, 4)} apart." for genes in _open_sets(found)[:MOST_SETS]]
    parts += _objections(found, table)
    alone = _lone_candidates(found, table[table["set"].isna()])
    if len(alone):
        parts.append(
            f"{_with_probabilities(alone, 3)} {'is' if len(alone) == 1 else 'are'} not sure enough for a driver."
        )
    return parts


def safeguards(found: "Discovery") -> list[str]:
    genes, outcome = found.whole.genes.shape[1], found.outcome.name
    if found.search is None:
        if genes == found.genes.shape[1]:
            return []
        return [
            f"The network holds {found.genes.shape[1]:,} of {genes:,} genes, chosen for responding most, so their "
            "changes look somewhat larger than they are."
        ]
    lines = [f"All {genes:,} genes were searched, beside broad programmes that explain {_share(found)}."]
    if not found.consequences.found and len(found.genes) >= FEWEST_FOR_CHECK:
        lines.append(f"A check found no sign that {outcome} changes expression; it would miss a lone consequence.")
    return lines


def _share(found: "Discovery") -> str:
    _, lower, upper = found.explained().loc["background"]
    return f"{lower:.0%} to {max(upper, 0.01):.0%} of the variation in {found.outcome.name}"


def background(found: "Discovery") -> str:
    """How much the background explains."""
    share, lower, upper = found.explained().loc["background"]
    text = (
        "Programmes are large groups of genes that rise and fall together, as with a subtype, a cell type or a batch. "
        f"They explain about {share:.0%} of the variation in {found.outcome.name}"
    )
    if lower < CLEAR_SHARE:
        return f"{text}, but the data allow anything from none to {max(upper, 0.01):.0%}."
    return f"{text} (95% interval {lower:.0%} to {upper:.0%}), which the data cannot pin on single genes."


def programme_way(z: float, compared: int) -> str:
    """How a programme differs in events, if it does beyond what chance gives among so many."""
    if 2 * special.ndtr(-abs(z)) * compared >= FALSE_DISCOVERIES:
        return "no clear difference"
    return "higher" if z > 0 else "lower"


def programme_annotation(row: Any) -> str:
    """For a row of `Discovery.programmes`."""
    return f"{row.annotation} ({row.annotation_share:.0%})" if row.annotation_share >= WORTH_NAMING else ""


def leading_programme(found: "Discovery", programmes: pd.DataFrame) -> str:
    """The one of `Discovery.programmes` that goes most with the outcome."""
    if programmes.empty:
        return ""
    row = programmes.loc[programmes["association"].abs().idxmax()]
    if (way := programme_way(row["association"], len(programmes))) not in ("higher", "lower"):
        return "None of the main ones goes clearly with it."
    genes = f" ({', '.join(row['genes_up'][:3])})" if row["genes_up"] else ""
    also = f", and also goes with {row['annotation']}" if programme_annotation(row) else ""
    return f"Programme {row.name}{genes} goes with it most: it is {way} in events{also}."


def markers(found: "Discovery") -> str:
    table, outcome = found.drivers(), found.outcome.name
    count, other = (
        int((table["role"] == "marker").sum()),
        " other" * (~table["role"].isin(["marker", "none"])).any().item(),
    )
    if not count:
        strongest = table.loc[table["role"] == "none", "association"].abs().nlargest(3).index
        return f"No{other} gene goes with {outcome} at a false discovery rate of 5%." + (
            f" The strongest{other} associations ({listing(strongest)}) are within what chance gives among so many."
        ) * bool(len(strongest))
    return (
        f"{counted(count, f'{other} gene'.strip())} {'goes' if count == 1 else 'go'} with {outcome} at a false "
        "discovery rate of 5%, with no good evidence of driving it. A marker may help to predict the outcome, but "
        "these data give no reason to expect that changing it would change anything."
    ) + "".join(f" {remark}" for remark in [*_further_probes(found, table).values()][:MOST_SETS])


def reach(found: "Discovery") -> str:
    """What size of effect the search could have found."""
    difference, samples = found.detectable_effect()["risk_difference"], len(found.genes)
    opening = f"With {samples:,} samples and {found.whole.genes.shape[1]:,} genes,"
    if difference >= 0.85:
        return f"{opening} even a gene that all but decides the outcome could be missed, so none is ruled out."
    return (
        f"{opening} a driver would be found four times in five if it changed the risk by about "
        f"{max(round(100 * difference), 1)} percentage points from its low to its high level. A weaker one is not "
        "ruled out."
    )


def _rivals(found: "Discovery", row: pd.Series) -> list[str]:
    return [] if pd.isna(row["set"]) else [gene for gene in found.sets()["genes"][row["set"]] if gene != row.name]


def reservation(found: "Discovery", row: pd.Series) -> str:
    """Why the gene of this row of `drivers` is not called a driver, or is not said to respond."""
    if row["role"] in ("driver", "assumed", "responds"):
        return ""
    if found.search is None:
        return f"among {found.whole.genes.shape[1]:,} genes, chance alone gives such a difference"
    if found.consequences.found:
        return f"{found.outcome.name} seems to change expression, so the gene may be a consequence"
    if row.name in found.refuted:
        return found.refuted[str(row.name)]
    rivals = _rivals(found, row)
    if annotation := next(filter(None, map(found.stand_ins.get, [str(row.name), *rivals])), None):
        return f"it goes with {annotation}, and loses its effect beside that, so adjust for {annotation}"
    if not found.modules.keys().isdisjoint([row.name, *rivals]):
        return "it belongs to a group of genes that something unrecorded may move together"
    if rivals:
        return f"the data cannot tell it from {listing(rivals, 3)}"
    if row["probability"] >= DRIVER:
        return "the search is not settled on it"
    return f"the search of all genes gives it a probability of {percent(row['probability'])} of acting directly"


def of_gene(found: "Discovery", row: pd.Series) -> str:
    """The role of the gene of this row of `drivers`."""
    gene, outcome, chance = row.name, found.outcome.name, percent(row["probability"])
    way = f"{'higher' if row['association'] > 0 else 'lower'} in events"
    acts = f"more of it {'raises' if row['coefficient'] > 0 else 'lowers'} the risk"
    match row["role"]:
        case "driver":
            return f"{gene} is a driver of {outcome} (probability {chance}): {acts}."
        case "candidate" if _rivals(found, row) or gene in found.doubted or row["probability"] >= DRIVER:
            return f"{gene} is a candidate (probability {chance}), and no driver yet: {reservation(found, row)}."
        case "candidate":
            return f"{gene} is a candidate: at a probability of {chance}, it is not sure enough for a driver."
        case "possible consequence":
            return f"{gene} is {way}, but may follow from {outcome}, which seems to change expression."
        case "assumed":
            return f"That {gene} acts on {outcome} was assumed, not learned."
        case "responds":
            return f"{gene} responds to {outcome}: it is {way}, at a false discovery rate of 5%."
        case "marker" if remark := _further_probes(found, found.drivers()).get(str(gene)):
            return remark
        case "marker":
            return f"{gene} is a marker: it is {way}, but the probability that it drives {outcome} is {chance}."
    driving = f", and the probability that it drives it is {chance}" if found.search else ""
    return f"{gene} goes with {outcome} no more than chance gives among so many genes{driving}."
