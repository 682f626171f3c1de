"""From the trials' records to the study's tables."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import kstest

from dagprobit.study.design import FLOOR, PUBLISHED_AUC, Scenario, Trial
from dagprobit.study.experiments import Record, Row
from dagprobit.study.measures import THRESHOLDS, area

TABLES = (
    "summary",
    "small_n",
    "harder",
    "replicates",
    "effect_errors",
    "roc",
    "calibration",
    "prior_ranks",
    "prior_check",
    "agreement",
    "timing",
)
GROUP = [*Scenario._fields, "method"]


def make_tables(records: Mapping[Trial, Record]) -> dict[str, pd.DataFrame]:
    """Those of `TABLES` whose experiments are among the trials."""
    rows: dict[str, list[Row]] = defaultdict(list)
    for trial, record in records.items():
        for name, found in record.items():
            rows[name] += [{**trial.scenario._asdict(), "replicate": trial.replicate, **row} for row in found]
    tables: dict[str, pd.DataFrame] = {}
    if "fits" in rows:
        fits, genes = pd.DataFrame(rows["fits"]).astype({"converged": "boolean"}), _unfolded(rows["genes"])
        curves = pd.DataFrame(rows["curves"])
        tables |= {"replicates": fits, "effect_errors": genes, "roc": _average_curves(curves)}
        tables |= _summaries(fits, genes, curves)
    if "bins" in rows:
        tables["calibration"] = _calibration(_unfolded(rows["bins"]))
    if "ranks" in rows:
        tables["prior_ranks"] = _unfolded(rows["ranks"]).drop(columns=["experiment", "truth"])
        tables["prior_check"] = _uniformity(tables["prior_ranks"])
    if "pairs" in rows:
        tables["agreement"] = _unfolded(rows["pairs"]).drop(columns=["experiment", "truth"])
    if "timings" in rows:
        timings = pd.DataFrame(rows["timings"]).groupby(["q", "n", "method"], as_index=False)
        tables["timing"] = timings[["cpu_seconds_per_iteration"]].mean()
    return {name: tables[name] for name in TABLES if name in tables}


def _unfolded(rows: list[Row]) -> pd.DataFrame:
    """A row for each element of the rows' lists."""
    lists = [name for name, value in rows[0].items() if isinstance(value, list)]
    return pd.DataFrame(rows).explode(lists, ignore_index=True).infer_objects()


def _stacked(curves: pd.Series) -> np.ndarray:
    """Replicates × (false, true positive rate) × thresholds, without the graphs that have no edge to find."""
    rates = np.array(curves.tolist())
    defined = np.isfinite(rates).all(axis=(1, 2))
    return rates[defined] if defined.any() else rates


def _average_curves(curves: pd.DataFrame) -> pd.DataFrame:
    parts = []
    for key, group in curves.groupby(GROUP, sort=False):
        rates = _stacked(group["edges"])
        columns: dict[str, Any] = {**dict(zip(GROUP, key, strict=True)), "threshold": THRESHOLDS}
        for name, values in (("fpr", rates[:, 0]), ("tpr", rates[:, 1])):
            low, high = np.quantile(values, [0.05, 0.95], axis=0)
            columns |= {name: values.mean(axis=0), f"{name}_5": low, f"{name}_95": high}
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def _summaries(fits: pd.DataFrame, genes: pd.DataFrame, curves: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A row per scenario and method. Effect errors are pooled over replicates and genes, as in the paper."""
    fits_of, genes_of = (dict(iter(table.groupby(GROUP))) for table in (fits, genes))
    rows = defaultdict(list)
    for key, group in curves.groupby(GROUP, sort=False):
        experiment, q, n, truth, method = key
        runs, own, floor = fits_of[key], genes_of[key], genes_of[(*key[:-1], FLOOR)]
        acting = own[own["has_effect"]]
        auc = {name: area(*_stacked(group[name]).mean(axis=0)) for name in ("edges", "skeleton", "ceiling")}
        row = {"truth": truth} if experiment == "harder" else {}
        row |= {"q": q, "n": n, "method": method, "auc": auc["edges"]}
        if experiment == "main":
            row["auc_published"] = PUBLISHED_AUC.get((q, n), np.nan)
        row |= {
            "auc_ceiling": auc["ceiling"],
            "auc_skeleton": auc["skeleton"],
            "parents_right_median": runs["parents_right"].median(),
            "parents_right_mean": runs["parents_right"].mean(),
            "mae_median": own["mae"].median(),
            "mae_mean": own["mae"].mean(),
            "floor_median": floor["mae"].median(),
            "floor_mean": floor["mae"].mean(),
            "mae_with_effect": acting["mae"].mean(),
            "floor_with_effect": floor.loc[floor["has_effect"], "mae"].mean(),
            "coverage": own["coverage"].mean(),
            "coverage_with_effect": acting["coverage"].mean(),
            "converged": runs["converged"].astype(float).mean(),
            "cpu_seconds": runs["cpu_seconds"].mean(),
            "replicates": len(runs),
        }
        rows["summary" if experiment == "main" else experiment].append(row)
    return {name: pd.DataFrame(found) for name, found in rows.items()}


def _calibration(bins: pd.DataFrame) -> pd.DataFrame:
    """Each experiment's sizes are pooled, since one scenario has few edges of middling probability."""
    grouped = bins.groupby(["experiment", "truth", "method", "bin_from", "bin_to"], as_index=False)
    sums = grouped[["edges", "true_edges", "expected"]].sum().query("edges > 0").astype({"true_edges": int})
    shares = {"probability": sums["expected"] / sums["edges"], "frequency": sums["true_edges"] / sums["edges"]}
    return sums.drop(columns="expected").assign(**shares).reset_index(drop=True)


def _uniformity(ranks: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (method, quantity), values in ranks.groupby(["method", "quantity"], sort=False)["rank"]:
        test = kstest(values, "uniform")
        rows.append([method, quantity, len(values), values.between(0.025, 0.975).mean(), test.statistic, test.pvalue])
    return pd.DataFrame(rows, columns=["method", "quantity", "data_sets", "coverage", "ks_distance", "p_value"])
