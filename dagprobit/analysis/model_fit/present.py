"""The checks of the fit in sentences, tables and figures."""

import math
from functools import partial

from dagprobit.analysis.blocks import Block, Check, Choice, Data, Figure, Note, opening
from dagprobit.analysis.model_fit import figures
from dagprobit.analysis.model_fit.compute import ModelFit
from dagprobit.posterior import Posterior


def present(posterior: Posterior, result: ModelFit) -> list[Block]:
    blocks = opening(result.reading, result.warnings)
    blocks += [*(Check(*row) for row in result.checks.itertuples(name=None)), Note(result.design)]
    if not math.isnan(result.auc):
        for draw in (figures.roc_curve, figures.calibration):
            blocks.append(Figure(draw.__name__, partial(draw, posterior, result), half=True))
    if len(result.genes):
        blocks.append(Choice("Look at one gene", _flagged_first(result), partial(_residuals, posterior, result)))
    tables = {"fit_checks": result.checks, "fit_genes": result.genes, "fit_predictions": result.predictions}
    return blocks + [Data(name, table) for name, table in tables.items()]


def _flagged_first(result: ModelFit) -> dict[str, str]:
    flags = result.genes[["skewed", "outliers", "curved"]].astype(bool)
    return {
        gene: f"{gene} ({', '.join(flags.columns[row])})" if row.any() else gene
        for gene, row in flags.iloc[(-flags.sum(axis=1)).argsort(kind="stable")].iterrows()
    }


def _residuals(posterior: Posterior, result: ModelFit, gene: str) -> list[Block]:
    blocks: list[Block] = [Figure("residuals", partial(figures.residual_quantiles, posterior, gene), half=True)]
    if result.genes.loc[gene, "curved"]:  # otherwise the best of many tries would look like a curve
        against = result.genes.loc[gene, "curved_against"]
        blocks.append(Figure("residual_curve", partial(figures.residual_curve, posterior, gene, against), half=True))
    return blocks
