"""Working out a run's other pages while the user reads its answer."""

import threading
from contextlib import suppress
from importlib import import_module
from typing import Any

from dagprobit import plots
from dagprobit.analysis import ANALYSES, blocks
from dagprobit.errors import InputError
from dagprobit.posterior import Posterior
from dagprobit.ui import analyses
from dagprobit.ui.analyses.blocks import drawn
from dagprobit.ui.view import View

MOST_GENES = 100  # above this, the work is too much to do unasked


def prepare_pages(view: View) -> None:
    """Call it once the page is drawn. It returns at once."""
    if len(view.posterior.genes.columns) <= MOST_GENES:
        view.once(_start, view)


def _start(posterior: Posterior, view: View) -> None:
    threading.Thread(target=_work_out, args=(view,), name="pages ahead").start()


def _work_out(view: View) -> None:
    figures: list[Any] = [plots.network_graph, plots.edge_heatmap, plots.traces, plots.chain_agreement]
    if view.posterior.study.has_risk:
        figures += [plots.risk_differences, plots.effect_boxplots]
    for figure in figures:
        view.once(figure)
    for name, analysis in ANALYSES.items():
        if not analysis.is_slow and analysis.applies_to(view.posterior):
            with suppress(InputError):  # its own page tells of that
                for block in analyses.answer(view, name).blocks:
                    if isinstance(block, blocks.Figure):
                        drawn(block)
    import_module("dagprobit.ui.downloads")
