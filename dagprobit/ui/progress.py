"""Jobs at work: their progress, and the buttons that start and stop them."""

from typing import Any

import streamlit as st

from dagprobit import plots
from dagprobit.runs import Job, Status, StoredRun
from dagprobit.ui import widgets
from dagprobit.ui.text import duration, escape

POLL_SECONDS = 1.0


def state_name(status: Status) -> str:
    if status.state == "finished" or (status.state == "stopped" and status.converged):
        return "Converged" if status.converged else "Not converged"
    return {"new": "Not started", "starting": "Running", "compiling": "Running"}.get(status.state, status.state.title())


def badge(status: Status) -> None:
    name = state_name(status)
    colours: dict[str, Any] = {"Converged": "green", "Running": "blue", "Queued": "gray", "Failed": "red"}
    st.badge(name, color=colours.get(name, "orange"))


def _activity(job: Job, status: Status) -> str:
    if job.is_stopping:
        return "Stopping, and keeping what has been done…"
    if status.state == "queued":
        return f"Waiting for a free core: number {status.ahead + 1} in the queue."
    if status.state == "starting":
        return "Starting…"
    if status.state == "compiling":
        return "Compiling the sampler. The first run on a computer needs up to a minute for this; later ones skip it."
    left = "" if status.remaining_seconds is None else f" About {duration(status.remaining_seconds)} left."
    if status.stage == "searching":
        return "Weighing every gene as a driver. The network comes next."
    if job.kind == "fit":
        return f"Exploring the possible networks.{left}"
    return f"{status.done} of {status.total} done.{left}" if status.total else "Working…"


def _bar(job: Job, may_stop: bool) -> Status:
    status = job.status()
    if not status.is_active:
        st.rerun()
    st.progress(min(max(status.fraction, 0.0), 1.0), _activity(job, status))
    if status.message:
        st.warning(escape(status.message))
    if may_stop and st.button("Stop and keep", icon=":material/stop:", key=f"stop-{job.kind}"):
        with widgets.problems_shown():
            job.stop()
    return status


@st.fragment(run_every=POLL_SECONDS)
def fit_progress(run: StoredRun, may_stop: bool) -> None:
    """Redraws itself while the run is active, and the whole page once it has ended."""
    status = _bar(run.fit, may_stop)
    st.caption("You can change page or close the tab: the run goes on, and this page's address reopens it.")
    if status.error is None:
        return
    reached, goal, spent = st.columns(3)
    reached.metric(
        "Precision reached",
        f"±{status.error:.2g}",
        help="How far the least certain link's probability could still be off from too short a run "
        "(its Monte Carlo error). It shrinks as the run goes on.",
    )
    goal.metric("Goal", f"±{status.precision:g}")
    spent.metric("Time so far", duration(status.seconds))
    widgets.chart(plots.live_trace(status.trace), "live_trace", downloads=False)


@st.fragment(run_every=POLL_SECONDS)
def analysis_progress(job: Job) -> None:
    _bar(job, may_stop=True)
