"""A run outlasts whatever happens to the page, and belongs to whoever started it."""

from contextlib import contextmanager

import psutil
from playwright.sync_api import expect


@contextmanager
def resting(run):
    """The run's worker stays alive, but leaves its core to the browser."""
    (worker,) = (
        each for each in psutil.process_iter(["cmdline"]) if str(run.fit.folder) in (each.info["cmdline"] or ())
    )
    worker.suspend()
    try:
        yield
    finally:
        worker.resume()


def start_endless_run(app, name="Endless"):
    app.open("Data")
    app.click("Load the example")
    app.click("change settings first")
    app.fill("Name of the run", name)
    app.main.get_by_text("Advanced").click()
    app.fill("Precision", "0.000001")
    app.fill("Chains", "1")  # which leaves a core to the browser
    app.fill("Time limit, in seconds", "900")
    app.click("Start the run")
    app.shows("Precision reached")
    return app.run_id


def test_a_run_survives_a_refresh_a_closed_tab_and_a_restart_then_stops_and_continues(app, server, new_tab):
    run = server.run(start_endless_run(app))
    app.page.reload()
    app.shows("Precision reached")
    expect(app.main.locator(".st-key-live_trace .scatterlayer .trace").first).to_be_attached()
    with resting(run):
        app.go("Network")
        app.shows("This page fills in")

        app.page.close()
        server.stop()
        server.start()
        app = new_tab(server)
        app.open("Run", run.id)
    app.click("Stop and keep")
    app.shows("Not converged")
    stopped_at = run.posterior().iterations
    app.go("Effects")
    app.shows("Not converged")

    app.go("Run")
    app.click("Continue the run")
    app.shows("Precision reached")
    app.click("Stop and keep")
    app.shows("Not converged")
    assert run.posterior().iterations > stopped_at


def test_on_a_shared_server_a_visitor_sees_only_their_own_runs_and_those_linked(serve, new_tab):
    server = serve(DAGPROBIT_SHARED="1")
    owner, other = new_tab(server), new_tab(server, stranger=True)
    run_id = start_endless_run(owner, "Unpublished")
    with resting(server.run(run_id)):
        owner.open("My_runs")  # a new session, which only the cookie ties to the run
        owner.shows("Unpublished")
        expect(owner.main.get_by_role("button", name="Delete")).to_be_visible()

        other.open("My_runs")
        other.shows("No run is open yet")
        assert "Unpublished" not in other.page.content()
        other.open("Run", run_id)
        other.shows("Precision reached")
        assert other.main.get_by_role("button", name="Stop").count() == 0
        other.go("My runs")
        other.shows("Unpublished")
        assert other.main.get_by_role("button", name="Delete").count() == 0
