"""The result of a run: its summaries and diagnostics, and its file."""

from dagprobit.posterior.result import Posterior, load

__all__ = ["Posterior", "load"]
