"""The comparison of groups in sentences, figures and tables."""

from functools import partial

import pandas as pd

from dagprobit.analysis.blocks import Block, Data, Figure, Note, Table, opening
from dagprobit.analysis.compare_groups.figures import difference_graph, group_effects
from dagprobit.errors import listing
from dagprobit.groups.result import LIKELY, SURE, GroupComparison
from dagprobit.posterior import Posterior
from dagprobit.posterior.links import CLEAR_SHARE
from dagprobit.posterior.sentences import percent
from dagprobit.posterior.words import signed_points

WORTH_A_ROW = 0.2  # the probability of a difference
DIFFERS = "P(differs)"
HELP = {DIFFERS: "The probability that the wiring differs between the groups."}


def present(posterior: Posterior, result: GroupComparison) -> list[Block]:
    has_risk, effects = posterior.study.has_risk, result.effects()
    blocks = opening(result.reading, [result.verdict] * (not result.converged) + result.warnings)
    blocks.append(Figure("group_differences", partial(difference_graph, result)))
    if len(links := _link_texts(result)):
        blocks.append(Table(links, "The links that may differ: each group's coefficient and 95% interval", help=HELP))
    if len(effects):
        title = f"Each group's effects{', in percentage points of risk' * has_risk}, with 95% intervals"
        blocks += [
            Figure("group_effects", partial(group_effects, result, has_risk)),
            Table(_effect_texts(effects, has_risk), title, help=HELP, most=10, folded=True),
        ]
    return [
        *blocks,
        Note(_method(posterior, result)),
        Data("group_differences", result.differences()),
        Data("group_links", result.links().merge(result.coefficients())),
        Data("group_effects", effects),
    ]


def _by_group(table: pd.DataFrame, texts: list[str]) -> dict[str, list[str]]:
    """A column for each group, from a table with a row for each."""
    cells = pd.Series(texts, dtype=object).groupby(table["group"].to_numpy(), sort=False)
    return {f"In {group}": list(own) for group, own in cells}


def _link_texts(result: GroupComparison) -> pd.DataFrame:
    links = result.links().query(f"p_differs >= {WORTH_A_ROW}")
    rows, ends = links.merge(result.coefficients()), list(links.itertuples())
    return pd.DataFrame(
        {
            "Link": [f"{r.parent} {'→' if r.probability > CLEAR_SHARE * r.either else '—'} {r.child}" for r in ends],
            DIFFERS: [percent(link.p_differs) for link in ends],
            **_by_group(rows, [_interval(row.weight, row.lower, row.upper) for row in rows.itertuples()]),
        }
    )


def _interval(*numbers: float) -> str:
    return "{:+.2g} ({:+.2g} to {:+.2g})".format(*numbers).replace("-", "−")


def _effect_texts(effects: pd.DataFrame, has_risk: bool) -> pd.DataFrame:
    genes, numbers = effects.drop_duplicates("gene"), effects[["effect", "lower", "upper"]].to_numpy()
    texts = ["{} ({} to {})".format(*map(signed_points, row)) if has_risk else _interval(*row) for row in numbers]
    columns = {"Gene": list(genes["gene"]), DIFFERS: list(map(percent, genes["p_differs"]))}
    return pd.DataFrame(columns | _by_group(effects, texts))


def _method(posterior: Posterior, result: GroupComparison) -> str:
    table = result.differences()
    sizes = [f"{group} ({row.samples:,} samples, {row.events:,} events)" for group, row in result.groups().iterrows()]
    parts = [
        f"Compared: {listing(sizes, 12)}. Differences in a gene's level or noise, or in the base rate, do not count."
    ]
    if len(noisy := table.index[(table["p_noise_differs"] >= SURE) & (table["p_differs"] <= LIKELY)]):
        parts.append(f"Only the noise differs for {listing(noisy, 5)}.")
    parts.append("A curved relation, or a cause that was not measured, can also make a link look different.")
    if posterior.is_search and posterior.study.has_risk:
        parts.append("The effects leave out the background of the whole matrix, so they name no driver.")
    return " ".join([*parts, result.verdict * result.converged]).strip()
