"""Whether the model fits: its predictions for samples that it has not seen, and each gene's residuals."""

from dagprobit.analysis.checks.result import ModelFit, model_fit

__all__ = ["ModelFit", "model_fit"]
