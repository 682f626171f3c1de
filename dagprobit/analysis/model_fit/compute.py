"""All checks of the model, in one result."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import ClassVar

import pandas as pd

from dagprobit.analysis.arguments import whole_number
from dagprobit.analysis.blocks import FINE, WARNING
from dagprobit.analysis.model_fit import prediction
from dagprobit.analysis.model_fit.held_out import cross_validate
from dagprobit.analysis.model_fit.prediction import LEVEL
from dagprobit.analysis.model_fit.residuals import residual_checks, residual_table
from dagprobit.analysis.records import fingerprint
from dagprobit.analysis.refits import Progress, Refitted, searched
from dagprobit.data.names import counted
from dagprobit.errors import listing
from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import with_labels
from dagprobit.posterior.sentences import event_label


@dataclass(frozen=True, eq=False, repr=False)
class ModelFit(Refitted):
    """How well the model describes a run's data.

    checks: a row per check, with `status` ("fine", "warning" or "not checked"), `reading` and `remedy`.
    predictions: a row per held-out `sample`, with its `fold`, `event`, predicted `risk` and the `base_rate`.
        With follow-up, `event` is that by the horizon, missing where it is unknown, and there is a `weight`.
    genes: a row per gene whose residuals could be checked, with what was measured and what was flagged.
    refits: a row per fold that ended, with `converged`, `failed` and `message`.
    planned: the number of folds, had none been stopped; 0 for an outcome that came first, which is not predicted.
    """

    KIND: ClassVar[str] = "model fit"
    outcome: str
    checks: pd.DataFrame
    predictions: pd.DataFrame
    genes: pd.DataFrame
    refits: pd.DataFrame
    planned: int

    def __repr__(self) -> str:
        return f"<ModelFit: {' '.join([self.reading, *self.warnings])}>"

    @property
    def auc(self) -> float:
        """Of the held-out predictions; NaN if there are too few."""
        enough = prediction.is_checkable(self.predictions)
        return prediction.area_under_curve(self.predictions)[0] if enough else math.nan

    def calibration(self) -> pd.DataFrame:
        """A row per group of predicted risk: `samples`, `predicted`, and `observed` with `lower` and `upper`."""
        return prediction.calibration_groups(self.predictions)

    def roc_curve(self) -> pd.DataFrame:
        """`false_positive_rate` and `true_positive_rate`, as the cut on the predicted risk falls."""
        known = prediction.weighted(self.predictions)
        by_risk = (
            known.assign(found=known["weight"] * known["event"])
            .groupby("risk")[["weight", "found"]]
            .sum()[::-1]
            .cumsum()
        )
        counts = {"false_positive_rate": by_risk["weight"] - by_risk["found"], "true_positive_rate": by_risk["found"]}
        curve = pd.DataFrame({name: [0, *count] for name, count in counts.items()})
        return curve / curve.iloc[-1]

    @property
    def design(self) -> str:
        """What was done, for a methods section."""
        sentences = [
            f"Risks were predicted by {self.planned}-fold cross-validation, with a new fit for each fold."
            * bool(self.planned),
            "Samples were weighted by the inverse chance of being followed long enough, estimated within each group of "
            "predicted risk." * ("weight" in self.predictions),
            "Residuals are from each gene's regression on its parents in the likeliest sampled graph. Each test was "
            f"made at the {LEVEL:.0%} level, with Bonferroni's correction.",
        ]
        return " ".join(filter(None, sentences))

    @property
    def reading(self) -> str:
        status = self.checks["status"]
        warned, passed = status.index[status == WARNING], int((status == FINE).sum())
        made = len(warned) + passed
        if not made:
            return "The fit of the model could not be checked."
        rest = f" {counted(len(status) - made, 'check')} could not be made." if made < len(status) else ""
        if warned.empty:
            return f"The model passes all {made} checks of its fit.{rest}"
        return f"The model passes {passed} of {made} checks of its fit. Look at: {listing(warned.str.lower())}.{rest}"

    @property
    def warnings(self) -> list[str]:
        refits, warnings = self.refits, []
        if not self.complete:
            warnings.append(
                f"Stopped after {len(refits)} of {self.planned} folds, so only their samples are predicted."
            )
        if rough := int((~refits["converged"] & ~refits["failed"]).sum()):
            warnings.append(f"The refit did not converge in {counted(rough, 'fold')}, whose predictions are rough.")
        for message, failed in refits[refits["failed"]].groupby("message"):
            warnings.append(f"{counted(len(failed), 'fold')} could not be fitted. {message}")
        return warnings


def model_fit(
    posterior: Posterior,
    *,
    folds: int = 10,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> ModelFit:
    """Check the model against the run's data, by cross-validation and by each gene's residuals.

    folds: the samples are dealt into this many parts by `seed`, and each part is predicted by a refit to the rest.
    executor: runs the refits; by default, threads of this process. The numbers are the same with any.
    progress: called as `progress(done, total)`. If it returns True, the folds that have ended make the result.
    """
    folds, seed = min(whole_number("folds", folds, 2), len(posterior.genes)), whole_number("seed", seed, 0)
    genes, outcome = residual_table(posterior), str(posterior.outcome.name)
    folds *= posterior.study.has_risk
    predictions, refits = cross_validate(posterior, folds, seed, executor, progress)
    bent, checks = pd.Index([]), prediction.unchecked() if folds else []
    if prediction.is_checkable(predictions):
        p_values = prediction.risk_bends(posterior.genes.iloc[predictions.index], predictions).sort_values()
        bent = p_values.index[p_values * len(p_values) < LEVEL]
        parts = [
            "genes",
            "background" * bool(searched(posterior)),
            "covariates" * (posterior.study.covariates is not None),
        ]
        predictors = " and the ".join(filter(None, parts))
        checks = [
            prediction.check_prediction(predictions, event_label(posterior), predictors),
            prediction.check_calibration(prediction.calibration_groups(predictions)),
            prediction.check_risk_shape(with_labels(posterior, bent)),
        ]
    table = pd.DataFrame([*checks, *residual_checks(with_labels(posterior, genes))]).set_index("check")
    genes["bends_risk"] = genes.index.isin(bent)
    return ModelFit(fingerprint(posterior), outcome, table, predictions.reset_index(drop=True), genes, refits, folds)


compute = model_fit
