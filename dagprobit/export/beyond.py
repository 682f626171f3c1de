"""The analyses of `dagprobit.analysis` as tables, figures and parts of the report."""

import math
from collections.abc import Iterable, Sequence
from functools import partial

import pandas as pd

from dagprobit import analysis
from dagprobit.analysis import ModelFit, Sensitivity, WhatIf, digests
from dagprobit.analysis.robustness import ABOUT_OUTCOME
from dagprobit.errors import InputError
from dagprobit.export.catalogue import Extras, FigureMaker
from dagprobit.export.page import Answer, Block, Bullets, Section
from dagprobit.plots import beyond as plots
from dagprobit.posterior import Posterior

MOST_ROWS = 30
MOST_RANKED = 10
MOST_EXPLAINED = 3


def analyses(
    posterior: Posterior,
    *,
    what_ifs: Sequence[WhatIf] = (),
    genes: Iterable[str] = (),
    sensitivity: Sensitivity | None = None,
    model_fit: ModelFit | None = None,
) -> Extras:
    """The `extras` of `write_all`: how genes act and which to set, and the results given. `genes` are explained."""
    parts = [_mechanisms(posterior, genes), _interventions(posterior, what_ifs)]
    for result in filter(None, (sensitivity, model_fit)):
        if not result.belongs_to(posterior):
            raise InputError(f"This {result.KIND} result is of other data or settings. Work it out for this run.")
    parts += [_sensitivity(posterior, sensitivity)] if sensitivity else []
    parts += [_model_fit(posterior, model_fit)] if model_fit else []
    return Extras(
        {name: table for part in parts for name, table in part.tables.items()},
        {name: maker for part in parts for name, maker in part.figures.items()},
        [section for part in parts for section in part.sections],
    )


def _warnings(warnings: Sequence[str]) -> list[Block]:
    return [Bullets([f"Warning: {warning}" for warning in warnings])] if warnings else []


def _mechanisms(posterior: Posterior, genes: Iterable[str]) -> Extras:
    roles = analysis.gene_roles(posterior)
    overview = partial(plots.seeing_and_doing, posterior, roles)
    blocks: list[Block] = [
        Answer(analysis.roles_reading(posterior, roles)),
        overview(),
        "The last four columns are differences in risk, in percentage points, from a low to a high level of the gene.",
        digests.roles(roles.head(MOST_ROWS)),
    ]
    drivers = roles.index[roles["role"].isin(analysis.ROLES[:2])]
    for gene in dict.fromkeys([*drivers[:MOST_EXPLAINED], *genes]):
        explanation = analysis.explain(posterior, gene, roles=roles)
        blocks += [f"{explanation.reading} {explanation.route}", plots.gene_action(posterior, explanation)]
        blocks += [] if explanation.paths.empty else [digests.paths(explanation.paths)]
    return Extras({"gene_roles": roles}, {"seeing_and_doing": overview}, [Section("How genes act", blocks)])


def _interventions(posterior: Posterior, what_ifs: Sequence[WhatIf]) -> Extras:
    targets, pairs = analysis.rank_targets(posterior), analysis.rank_pairs(posterior)
    tables = {"best_targets": targets}
    figures: dict[str, FigureMaker] = {"best_targets": partial(plots.best_targets, posterior, targets)}
    blocks: list[Block] = [
        Answer(analysis.targets_reading(posterior, targets)),
        "Down is the gene's 10th percentile and up its 90th. Risk removed is measured against no intervention.",
        figures["best_targets"](),
        digests.targets(targets.head(MOST_RANKED)),
    ]
    if len(pairs):
        tables["best_pairs"], figures["best_pairs"] = pairs, partial(plots.best_pairs, posterior, pairs)
        blocks += [figures["best_pairs"](), digests.pairs(pairs.head(MOST_RANKED))]
    for number, result in enumerate(what_ifs, 1):
        figure = figures[f"what_if_{number}"] = partial(plots.what_if_risks, posterior, result)
        blocks += [Answer(result.reading), *_warnings(result.warnings), figure()]
    if what_ifs:
        tables["what_if"] = pd.DataFrame(map(_what_if_row, what_ifs))
    return Extras(tables, figures, [Section("What if", blocks)])


def _what_if_row(result: WhatIf) -> dict[str, object]:
    change, lower, upper = result.summary().loc["difference"]
    return {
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


def _sensitivity(posterior: Posterior, result: Sensitivity) -> Extras:
    findings, figures = result.findings, {}
    blocks: list[Block] = [Answer(result.reading), *_warnings(result.warnings), result.design]
    for about, kinds in (("outcome", ABOUT_OUTCOME), ("genes", ("link",))):
        if len(rows := findings[findings["kind"].isin(kinds)]):
            figure = figures[f"sensitivity_{about}"] = partial(plots.firmness, posterior, result, about)
            blocks += [figure(), digests.findings(result, rows.head(MOST_ROWS))] if about == "outcome" else [figure()]
    tables = {"sensitivity": findings.join(result.probabilities), "sensitivity_refits": result.refits}
    return Extras(tables, figures, [Section("Sensitivity", blocks)])


def _model_fit(posterior: Posterior, result: ModelFit) -> Extras:
    drawn = {} if math.isnan(result.auc) else {"roc_curve": plots.roc_curve, "calibration": plots.calibration}
    figures = {name: partial(draw, posterior, result) for name, draw in drawn.items()}
    checks = [f"{row.Index} ({row.status}). {row.reading} {row.remedy}" for row in result.checks.itertuples()]
    blocks: list[Block] = [Answer(result.reading), *_warnings(result.warnings), result.design, Bullets(checks)]
    tables = {"fit_checks": result.checks, "fit_genes": result.genes, "fit_predictions": result.predictions}
    return Extras(tables, figures, [Section("Fit of the model", [*blocks, *(draw() for draw in figures.values())])])
