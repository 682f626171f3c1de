"""Runs on disk, and the processes that work on them.

    run = create(genes, outcome, "My run", {"seed": 1, "forbidden": [("A", "B")]})   # any keyword arguments of `fit`
    run = create(genes, outcome, "My search", {"covariates": table}, is_search=True)   # or of `discover`
    run.start()                    # in a process that outlives this one; it continues from the last checkpoint
    run.fit.status()               # state, progress and message
    run.fit.stop()                 # keeps the draws so far
    run.posterior()

    job = run.job("sensitivity")   # or any other slow analysis of `dagprobit.analysis`
    job.start(options); job.status(); job.stop()
    job.result()                   # the text of the result's `to_json()`, or None
    run.analyses()                 # all such results, by kind

    find(run_id), every_run(), adopt(saved_file), run.rename(name), run.delete()

docs/hosting.md has the folder's layout. Importing this package loads neither NumPy nor pandas, so that a worker that
waits in the queue costs next to nothing.
"""

from dagprobit.runs.folders import data_folder, most_at_once
from dagprobit.runs.jobs import ANALYSES, Job, Status
from dagprobit.runs.store import Record, StoredRun, adopt, create, every_run, find

__all__ = [
    "ANALYSES",
    "Job",
    "Record",
    "Status",
    "StoredRun",
    "adopt",
    "create",
    "data_folder",
    "every_run",
    "find",
    "most_at_once",
]
