"""Interventions in sentences, tables and figures."""

from functools import partial

import pandas as pd

from dagprobit.analysis.blocks import Block, Data, Figure, Note, Table, opening
from dagprobit.analysis.what_if import figures
from dagprobit.analysis.what_if.compute import Ranking
from dagprobit.analysis.what_if.intervention import WhatIf, learned_arrows
from dagprobit.analysis.what_if.ranking import pair_name, targets_reading
from dagprobit.plots import risk_over_time
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import percent
from dagprobit.posterior.words import risk_text, signed_points

HELP = {
    "Risk left": "The risk that remains after the intervention.",
    "Points removed": "The risk with no intervention less the risk left, in percentage points.",
    "P(falls)": "The probability that the risk falls at all.",
    "Second adds": "The points that the pair removes beyond what its first gene removes alone.",
}


def present(posterior: Posterior, result: WhatIf | Ranking) -> list[Block]:
    return _ranking(posterior, *result) if isinstance(result, Ranking) else _intervention(posterior, result)


def _intervention(posterior: Posterior, result: WhatIf) -> list[Block]:
    change, lower, upper = result.summary().loc["difference"]
    row = {
        "intervention": result.description,
        "levels": "; ".join(f"{gene} = {level:.6g}" for gene, level in result.levels.items()),
        "risk": result.risk.mean(),
        "baseline": result.baseline.mean(),
        "change": change,
        "lower": lower,
        "upper": upper,
        "p_falls": result.p_falls,
        "p_rises": result.p_rises,
        "warnings": " ".join(result.warnings),
    }
    blocks: list[Block] = [
        *opening(result.reading, result.warnings),
        Note(" ".join(f"{gene} is set to {level:.4g}." for gene, level in result.levels.items())),
        Figure("what_if", partial(figures.what_if_risks, posterior, result), half=True),
        Figure("what_if_change", partial(figures.what_if_change, posterior, result), half=True, exported=False),
        Data("what_if", pd.DataFrame([row])),
    ]
    if posterior.study.time is not None:
        curves = {"With the intervention": result.levels}
        blocks.append(Figure("what_if_over_time", partial(risk_over_time, posterior, curves)))
    return blocks


def _ranking(posterior: Posterior, targets: pd.DataFrame, pairs: pd.DataFrame, top: int) -> list[Block]:
    blocks: list[Block] = [
        *opening(targets_reading(posterior, targets), learned_arrows(posterior, [targets.index[0]])),
        Note("Down is the gene's 10th percentile and up its 90th. Risk removed is measured against no intervention."),
        Figure("best_targets", partial(figures.best_targets, posterior, targets), half=True),
    ]
    tables: list[Block] = [
        Table(target_texts(targets), "Single genes", help=HELP, most=top),
        Data("best_targets", targets),
    ]
    if len(pairs):
        blocks.append(Figure("best_pairs", partial(figures.best_pairs, posterior, pairs), half=True))
        tables += [Table(pair_texts(pairs), "Pairs", help=HELP, most=top, folded=True), Data("best_pairs", pairs)]
    return blocks + tables


def _removed(table: pd.DataFrame) -> dict[str, list[str]]:
    rows = list(table.itertuples())
    return {
        "Risk left": [risk_text(row.risk) for row in rows],
        "Points removed": [_size(row.risk_removed) for row in rows],
        "95% interval": [f"{_size(row.lower)} to {_size(row.upper)}" for row in rows],
        "P(falls)": [percent(row.p_falls) for row in rows],
    }


def _size(difference: float) -> str:
    return signed_points(difference).removeprefix("+")


def target_texts(table: pd.DataFrame) -> pd.DataFrame:
    names = [f"{row.Index} {row.direction} to {row.level:.3g}" for row in table.itertuples()]
    return pd.DataFrame({"Gene": names, **_removed(table)})


def pair_texts(table: pd.DataFrame) -> pd.DataFrame:
    names, gains = list(map(pair_name, table.itertuples())), list(map(signed_points, table["gain"]))
    return pd.DataFrame({"Pair": names, **_removed(table), "Second adds": gains})
