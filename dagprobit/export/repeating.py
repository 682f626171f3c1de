"""A Python script that repeats a run.

An upload has no path, so the script holds the prepared values itself. Names and other text of the user's enter it
only as Python literals, never in a comment or a docstring.
"""

from collections.abc import Sequence
from dataclasses import asdict
from pprint import pformat
from textwrap import fill, indent
from typing import Any

import pandas as pd

from dagprobit import __version__
from dagprobit.discovery import Discovery
from dagprobit.examples import EXAMPLES
from dagprobit.model.study import Study
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import convergence_warning

RUN_FILE = "run.dagprobit"
MOST_VALUES = 500_000  # about 10 MB of script; more are read from the saved run

_SCRIPT = '''\
"""Repeats a run of dagprobit {version}. With that version, `python repeat.py` gives the same numbers.

{remarks}
"""

{imports}

import dagprobit

SETTINGS = {settings}
{original}

{prepared}

if __name__ == "__main__":
    study = {choice}
    posterior = dagprobit.{function}(**study, **SETTINGS)
    print(posterior.diagnostics().verdict){summary}

    folder = Path("repeated")
    folder.mkdir(exist_ok=True)
    for name in {tables}:
        table = getattr(posterior, name)()
        table.to_csv(folder / f"{{name}}.csv")
        print(table.head(10).round(3).to_string())
    posterior.edge_probabilities().to_csv(folder / "edge_probabilities.csv")
    posterior.save(folder / "{run_file}")
{analyses}    print("The results are in", folder.resolve())
'''
_ORIGINAL = """
# To start from your own files and not from the prepared values, set this to True and complete their paths.
FROM_FILES = False
DATA_FILE = {source}
SAMPLE_SHEET = {samples}
READ = {read}
PREPARE = {prepare}
STUDY = {study}

# What those arguments did:
STEPS = {steps}


def original_data():
    return dagprobit.read(DATA_FILE, samples=SAMPLE_SHEET, **READ).prepare_study(**PREPARE, **STUDY)
"""
_HELD = '''\
def prepared_data():
    table = np.loadtxt(VALUES.strip().splitlines(), ndmin=2)
    genes = pd.DataFrame(table[:, 1:], index=SAMPLES, columns=GENES)
    outcome = pd.Series(table[:, 0].astype(int), index=SAMPLES, name=OUTCOME)
    return {{"genes": genes, "outcome": outcome{more}}}
{columns}

OUTCOME = {outcome}
GENES = {genes}
SAMPLES = {samples}
# A line for each sample: its outcome, then its genes.
VALUES = """
{values}
"""
'''
_COLUMNS = """

def column(name, values, categories=None, ordered=False):
    cells = values if categories is None else pd.Categorical(values, categories, ordered)
    return pd.Series(cells, index=SAMPLES, name=name)


def other_data():
    return {{
{entries}
    }}
"""
_PLAIN_STUDY = {"outcome_is": "effect", "time": None, "measure": False, "targets": None}
_REPEAT = """
def repeat(name, options):
    answer = dagprobit.analysis.find(name).answer(posterior, **options)
    print(answer.reading)
    for table_name, table in answer.tables.items():
        table.to_csv(folder / f"{table_name}.csv")
"""
_BESIDE = f"""\
def prepared_data():
    return dagprobit.load(Path(__file__).with_name("{RUN_FILE}")).whole.arguments()

"""


def script(posterior: Posterior, more: Sequence[str] = ()) -> bytes:
    """`more` are lines that repeat analyses of the run."""
    record, is_held = posterior.preparation, posterior.whole.genes.size <= MOST_VALUES
    # Covariates and the like that were given by hand are in no file.
    is_planted = record.get("notice") == EXAMPLES["search"].notice  # and nor is that example's outcome
    has_files = not is_planted and "prepare" in record and ("study" in record or not posterior.study.keywords())
    remarks = [
        "The script holds the values of each sample, so share it only as you would share the data."
        if is_held
        else f"The values are too many for a script, so keep the saved run, {RUN_FILE}, in the same folder.",
        convergence_warning(posterior),
        fill(EXAMPLES["search"].notice, 116) * is_planted,
    ]
    tables = ["effects" if posterior.study.has_risk else "responses"]
    if isinstance(posterior, Discovery):
        function, settings, tables = "discover", posterior.discover_keywords(exact=True), ["drivers", *tables]
    else:  # The clock may have ended the run, but its number of iterations gives the same draws at any speed.
        function = "fit"
        settings = asdict(posterior.settings) | {"iterations": posterior.iterations, "max_seconds": None}
    return _SCRIPT.format(
        version=__version__,
        remarks="\n".join(filter(None, remarks)),
        imports="from pathlib import Path" + "\n\nimport numpy as np\nimport pandas as pd" * is_held,
        function=function,
        summary="\n    print(posterior.summary())" * (function == "discover"),
        tables=tables,
        settings=_literal(settings),
        original=_original(record) if has_files else "",
        prepared=_held(posterior.whole) if is_held else _BESIDE,
        choice="original_data() if FROM_FILES else prepared_data()" if has_files else "prepared_data()",
        run_file=RUN_FILE,
        analyses=indent("\n".join([_REPEAT, *more, "\n"]), "    ") if more else "",
    ).encode()


def _original(record: dict[str, Any]) -> str:
    return _ORIGINAL.format(
        source=_literal(record.get("files") or record.get("source")),
        samples=repr(record.get("samples_source")),
        read=_literal(record.get("read", {})),
        prepare=_literal(record["prepare"]),
        study=_literal(record.get("study", _PLAIN_STUDY)),
        steps=_literal(record.get("steps", [])),
    )


def _held(study: Study) -> str:
    rows = zip(study.outcome.tolist(), study.genes.to_numpy().tolist(), strict=True)
    others = {name: value for name, value in study.arguments().items() if name not in ("genes", "outcome")}
    entries = indent("\n".join(f"{name!r}: {_expression(value)}," for name, value in others.items()), " " * 8)
    return _HELD.format(
        more=", **other_data()" * bool(others),
        columns=_COLUMNS.format(entries=entries) * bool(others),
        outcome=repr(str(study.outcome.name)),
        genes=_literal(study.genes.columns.tolist()),
        samples=_literal(study.genes.index.tolist()),
        values="\n".join(" ".join(map(repr, [event, *levels])) for event, levels in rows),
    )


def _expression(value: Any) -> str:
    """Code that makes a field of the study: a table, a column or a single value."""
    if isinstance(value, pd.DataFrame):
        columns = "".join(f"{_expression(column)},\n" for _, column in value.items())
        return f"pd.concat([\n{indent(columns, '    ')}], axis=1)"
    if not isinstance(value, pd.Series):
        return repr(value)
    cells = [None if is_missing else cell for cell, is_missing in zip(value.tolist(), value.isna(), strict=True)]
    is_category = isinstance(value.dtype, pd.CategoricalDtype)
    order = f", {value.cat.categories.tolist()!r}, {value.cat.ordered}" if is_category else ""
    return f"column({value.name!r}, {_literal(cells)}{order})"


def _literal(value: Any) -> str:
    text = pformat(value, width=110, compact=True, sort_dicts=False)
    if "\n" not in text or not isinstance(value, dict | list):
        return text
    return f"{text[0]}\n{indent(' ' + text[1:-1], '   ')},\n{text[-1]}"
