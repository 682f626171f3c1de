"""Every analysis is held to the same conventions."""

import inspect
from importlib import import_module

import pytest
import typer

from dagprobit import InputError, analysis
from dagprobit.analysis import ANALYSES, columns, find
from dagprobit.analysis.records import Record
from dagprobit.cli import app
from tests.small_runs import known


@pytest.mark.parametrize("declared", ANALYSES.values(), ids=ANALYSES)
def test_an_analysis_has_one_name_and_takes_what_it_declares(declared):
    compute = import_module(f"dagprobit.analysis.{declared.name}.compute").compute
    options = {option.name: option for option in declared.options}
    extra = ["progress"] * declared.is_slow + ["executor"] * declared.refits
    bound = inspect.signature(compute).bind(None, **dict.fromkeys([*options, *extra]))
    for name, parameter in bound.signature.parameters.items():
        if name in options and parameter.default is not parameter.empty:
            assert parameter.default == options[name].default or not parameter.default, name
    assert not declared.is_slow or issubclass(declared.record, Record)
    assert callable(getattr(analysis, declared.name))
    assert declared.command in typer.main.get_command(app).commands


def test_a_misspelt_analysis_or_option_is_refused_with_the_nearest():
    with pytest.raises(InputError, match="did you mean 'what_if'"):
        find("what-if")
    with pytest.raises(InputError, match="did you mean 'percentiles'"):
        find("what_if").answer(known(), percentile={"UP": 5})


def test_a_column_from_a_sheet_follows_the_runs_samples_and_needs_the_sheet_no_more():
    lines = [f"{sample},{'odd' if int(sample) % 2 else 'even'}" for sample in known().genes.index[:0:-1]]
    table = columns.annotations(known(), "\n".join(["sample,site", *lines]).encode())
    column = columns.column_of(known(), columns.as_value(columns.pick(table, "Site")))
    assert (column.name, column.isna().sum(), column.iloc[1:3].tolist()) == ("site", 1, ["odd", "even"])
