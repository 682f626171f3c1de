import pickle

import pytest

from dagprobit.errors import InputError, named
from dagprobit.places import on_command_line, on_page


@pytest.mark.parametrize(
    ("mark", "python", "command", "page"),
    [
        (named("probe_map"), "probe_map", "--probe-map", "“Table of probes and gene symbols”"),
        (named("event", "no relapse"), "event='no relapse'", "--event 'no relapse'", "“Event” set to “no relapse”"),
        (named("cut", 2.5), "cut=2.5", "--cut 2.5", "“Cut at” set to “2.5”"),
        (named("some_rule", False), "some_rule=False", "--no-some-rule", "“Some rule” switched off"),
    ],
    ids=["alone", "text", "number", "switch"],
)
def test_an_error_names_an_argument_as_each_place_does(mark, python, command, page):
    error = InputError(f"Try {mark}.")
    assert (str(error), on_command_line(error), on_page(error)) == (f"Try {python}.", f"Try {command}.", f"Try {page}.")


def test_marks_survive_quoting_and_another_process():
    inner = InputError(f"Lower {named('top')}.")
    error = pickle.loads(pickle.dumps(InputError(f"A refit failed. {inner.marked}")))
    assert on_command_line(error) == "A refit failed. Lower --top."
    assert on_page(error, {"top": "Genes shown"}) == "A refit failed. Lower “Genes shown”."


def test_a_name_that_looks_like_a_keyword_stays_as_it_is():
    assert on_command_line(InputError("There is no gene 'top' or `seed`.")) == "There is no gene 'top' or `seed`."
