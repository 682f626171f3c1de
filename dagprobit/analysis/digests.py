"""Results as short tables of text, which the terminal, the report and the dashboard all show."""

import pandas as pd

from dagprobit.analysis.robustness import Sensitivity
from dagprobit.analysis.targets import pair_name
from dagprobit.analysis.words import risk_text, signed_points
from dagprobit.posterior.sentences import percent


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


def targets(table: pd.DataFrame) -> pd.DataFrame:
    names = [f"{row.Index} {row.direction} to {row.level:.3g}" for row in table.itertuples()]
    return pd.DataFrame({"Gene": names, **_removed(table)})


def pairs(table: pd.DataFrame) -> pd.DataFrame:
    names, gains = list(map(pair_name, table.itertuples())), list(map(signed_points, table["gain"]))
    return pd.DataFrame({"Pair": names, **_removed(table), "Second adds": gains})


def roles(table: pd.DataFrame) -> pd.DataFrame:
    parts = {"Seen": "association", "Effect": "total", "Direct": "direct", "Indirect": "indirect"}
    columns = {"Gene": table.index, "Role": table["role"], "P(upstream)": table["p_upstream"].map(percent)}
    columns |= {heading: table[part].map(signed_points) for heading, part in parts.items()}
    return pd.DataFrame(columns).reset_index(drop=True)


def paths(table: pd.DataFrame) -> pd.DataFrame:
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


def findings(result: Sensitivity, table: pd.DataFrame) -> pd.DataFrame:
    """`table` is some rows of `result.findings`."""
    kinds, rows = result.refits.loc[result.probabilities.columns, "kind"].tolist(), list(table.itertuples())
    return pd.DataFrame(
        {
            "Finding": [row.finding for row in rows],
            "Verdict": [row.verdict for row in rows],
            "This run": [percent(row.probability) for row in rows],
            "In refits": [f"{row.lowest:.0%} to {row.highest:.0%}" if kinds else "" for row in rows],
            "Priors": [f"{row.held_priors} of {kinds.count('prior')}" for row in rows],
            "Resamples": [f"{row.held_resamples} of {kinds.count('resample')}" for row in rows],
        }
    )
