"""A search's answer, then all genes, then what else goes with the outcome."""

from functools import partial
from typing import cast

import pandas as pd

from dagprobit import plots
from dagprobit.analysis.blocks import Answer, Block, Caution, Data, Figure, Heading, Note, Table
from dagprobit.analysis.drivers import figures
from dagprobit.analysis.drivers.compute import Findings
from dagprobit.analysis.measurements.compute import measurements
from dagprobit.analysis.measurements.present import carried_sentence
from dagprobit.discovery import sentences
from dagprobit.discovery.association import FALSE_DISCOVERIES
from dagprobit.discovery.result import Discovery
from dagprobit.discovery.roles import ROLES
from dagprobit.errors import listing
from dagprobit.posterior import Posterior
from dagprobit.posterior.words import percent, signed

MOST_LISTED = 200  # on a page; the exported table has every gene
MOST_CHECKED = 10  # for samples that carry them
FEWEST_LISTED, LEAST_PROBABILITY = 5, 0.05
HELP = {
    "Probability": "That the gene acts directly on the outcome, beside all other genes and the background.",
    "More of it": "What the gene would do to the risk if it acted.",
    "Set": "The genes of a set are too alike to be told apart. One of them acts, with a probability of 95% or more.",
    "In events": "Whether the gene is higher or lower in the samples with the event, given the covariates.",
    "Association": "The gene's z against the outcome, on its own. Chance gives up to about 4 among 20,000 genes.",
    "False discovery rate": "The share of false findings among the genes that go with the outcome at least as clearly.",
    "Change": "The mean in samples with the event less that in controls, given the covariates, in the data's units.",
}


def present(posterior: Posterior, result: Findings) -> list[Block]:
    found, table = cast(Discovery, posterior), result.drivers
    answer, picture = Answer(found.summary()), Figure("all_genes", partial(plots.all_genes, found), picks_gene=True)
    if found.search is None:
        responding = _listed(table, table["role"] == "responds")
        texts = _marker_texts(responding).assign(Change=[signed(change) for change in responding["change"]])
        texts["In the network"] = ["yes" if gene in found.genes else "" for gene in responding.index]
        texts = texts.drop(columns=["Role", "In events"])
        return [
            answer,
            picture,
            Table(texts, "The genes that differ most", help=HELP, most=result.most),
            Data("all_genes", table),
        ]
    is_named = ~table["role"].isin(["marker", "none"])
    likely = _listed(table, is_named | (table["probability"] >= LEAST_PROBABILITY))
    title = "The likeliest drivers" if is_named.any() else "The likeliest genes, none of them a driver"
    if found.consequences.found:
        likely, title = table[is_named].head(MOST_LISTED), "The possible consequences"
    reach = [] if found.consequences.found else [sentences.reach(found)]
    if not is_named.any():  # then what could have been found is half of the answer
        answer, reach = Answer(" ".join([answer.text, *reach])), []
    return [
        answer,
        *_carried(found, table),
        picture,
        Table(_driver_texts(likely), title, help=HELP, most=result.most),
        Note(" ".join(f"{role.capitalize()}: {ROLES[role]}" for role in ROLES if role in {*likely["role"]} - {"none"})),
        *reach,
        Data("drivers", table),
        *_sets(cast(pd.DataFrame, result.sets), table),
        *_background(found, result),
        *_markers(found, table[~is_named], result.most),
    ]


def _carried(found: Discovery, table: pd.DataFrame) -> list[Block]:
    links = (
        measurements(found, gene) for gene in table.index[table["role"].isin(["driver", "candidate"])][:MOST_CHECKED]
    )
    return [Caution(carried_sentence(link)) for link in links if link.is_carried]


def _listed(table: pd.DataFrame, is_wanted: pd.Series) -> pd.DataFrame:
    """The rows wanted, and the first few in any case."""
    return table[is_wanted | table.index.isin(table.index[:FEWEST_LISTED])].head(MOST_LISTED)


def _roles(table: pd.DataFrame) -> list[str]:
    return ["no finding" if role == "none" else role for role in table["role"]]


def _driver_texts(table: pd.DataFrame) -> pd.DataFrame:
    texts = pd.DataFrame({"Gene": table.index, "Role": _roles(table)})
    texts["Probability"] = [percent(probability) for probability in table["probability"]]
    if (shared := table["set"].where(table["set"].duplicated(keep=False))).notna().any():
        texts["Set"] = ["" if pd.isna(number) else str(number) for number in shared]
    is_acting = table["role"].isin(["driver", "candidate", "assumed"]) & table["coefficient"].notna()
    if is_acting.any():
        verbs = ("raises risk" if slope > 0 else "lowers risk" for slope in table["coefficient"])
        texts["More of it"] = [verb * acts for verb, acts in zip(verbs, is_acting, strict=True)]
    return texts.join(_marker_texts(table)[["In events", "Association"]])


def _marker_texts(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Gene": table.index,
            "Role": _roles(table),
            "In events": ["higher" if z > 0 else "lower" if z < 0 else "" for z in table["association"]],
            "Association": [f"{z:+z.1f}".replace("-", "−") for z in table["association"]],
            "False discovery rate": ["under 0.1%" if q < 0.001 else f"{q:.1%}" for q in table["q_value"]],
        }
    )


def _sets(sets: pd.DataFrame, table: pd.DataFrame) -> list[Block]:
    """A row per gene of a set, since a spreadsheet cannot hold a list in a cell."""
    if sets.empty:
        return []
    rows = sets.rename(columns={"genes": "gene", "probability": "set_probability", "correlation": "least_correlation"})
    rows = rows.explode("gene").reset_index().set_index("gene")
    return [Data("sets", table[["probability", "role"]].reindex(rows.index).join(rows))]


def _background(found: Discovery, result: Findings) -> list[Block]:
    explained, programmes = cast(pd.DataFrame, result.explained), cast(pd.DataFrame, result.programmes)
    blocks: list[Block] = [
        Heading("What do the broad programmes explain?"),
        f"{sentences.background(found)} {sentences.leading_programme(found, programmes)}".strip(),
        Figure("explained", partial(figures.explained, found, explained), half=True),
        Data("explained", explained),
    ]
    if programmes.empty:
        return blocks
    shares, rows = cast(pd.DataFrame, result.programme_annotations), list(programmes.itertuples())
    texts = {
        "Programme": [f"{row.Index} ({row.share_of_expression:.0%})" for row in rows],
        "Genes that rise with it": [", ".join(row.genes_up[:3]) for row in rows],
        "Genes that fall": [", ".join(row.genes_down[:3]) for row in rows],
        "In events": [sentences.programme_way(row.association, len(rows)) for row in rows],
    }
    if (annotations := [sentences.programme_annotation(row) for row in rows]) and any(annotations):
        texts["Goes with"] = annotations
    flat = {
        side: [listing(genes, len(genes) or 1) for genes in programmes[side]] for side in ("genes_up", "genes_down")
    }
    return [
        *blocks,
        Figure("programmes", partial(figures.programmes, found, programmes, shares), half=True),
        Table(pd.DataFrame(texts), "The main programmes, with their share of all expression"),
        Data("programmes", programmes.assign(**flat).join(shares.add_prefix("share_explained_by_"))),
    ]


def _markers(found: Discovery, others: pd.DataFrame, most: int) -> list[Block]:
    strongest = others.sort_values("association", key=abs, ascending=False, kind="stable")
    is_marker = strongest["q_value"] <= FALSE_DISCOVERIES
    blocks: list[Block] = [Heading("Which genes are markers?"), sentences.markers(found)]
    if is_marker.any():
        texts = _marker_texts(strongest[is_marker].head(MOST_LISTED))
        blocks.append(Table(texts, "The strongest markers", help=HELP, most=most))
    return blocks
