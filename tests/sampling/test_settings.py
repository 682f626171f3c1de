import inspect
import json
from dataclasses import asdict, dataclass, replace

import pytest
import typer

import dagprobit
from dagprobit import InputError
from dagprobit.cli import app
from dagprobit.discovery.settings import DISCOVER_SETTINGS
from dagprobit.model.study import STUDY_KEYWORDS
from dagprobit.places import flag, on_command_line, on_page
from dagprobit.sampling.declaration import setting
from dagprobit.sampling.settings import SETTINGS, Settings, checked_settings

OTHER_VALUES = {float: 0.25, int: 3, bool: False, str: "paper", tuple: (("A", "B"),)}


@pytest.mark.parametrize(("name", "settings"), [("fit", SETTINGS), ("discover", DISCOVER_SETTINGS)])
def test_the_signature_the_docstring_and_the_command_have_every_setting(name, settings):
    function = getattr(dagprobit, name)
    parameters = inspect.signature(function).parameters
    others = {"genes", "outcome", "include", "progress", "threads", *STUDY_KEYWORDS}
    defaults = {name: parameter.default for name, parameter in parameters.items() if name not in others}
    assert defaults == {name: each.fixed_default for name, each in settings.items()}
    lines = (function.__doc__ + dagprobit.fit.__doc__).splitlines()
    described = {name for line in lines for name in line.split(":")[0].strip().split(", ")}
    assert set(settings) <= described
    flags = {each for option in typer.main.get_command(app).commands[name].params for each in option.opts}
    assert set(map(flag, settings)) <= flags


def test_a_misspelt_setting_is_refused_with_the_nearest():
    with pytest.raises(InputError, match=r"'max_second' \(did you mean 'max_seconds'\?\)"):
        checked_settings(50, 4, max_second=None)


def test_settings_survive_a_saved_header():
    settings = checked_settings(50, 4, expected_edges=2, required=[("A", "B")], tiers=[["A"]], iterations=5)
    assert checked_settings(50, 4, **json.loads(json.dumps(asdict(settings)))) == settings
    assert (settings.edge_prior, settings.max_seconds, settings.chains) == (0.2, None, 8)


def test_a_refusal_names_the_flag_or_the_control():
    with pytest.raises(InputError) as refusal:
        checked_settings(50, 4, max_edges=3)
    assert on_command_line(refusal.value).startswith("--max-edges needs --sampler paper.")
    assert on_page(refusal.value).startswith("“Most links in a network” needs “Sampler” set to “The paper's")


@pytest.mark.parametrize("name", asdict(checked_settings(50, 4)))
def test_the_digest_follows_exactly_the_settings_that_change_the_posterior(name):
    settings = checked_settings(50, 4)
    changed = replace(settings, **{name: OTHER_VALUES[SETTINGS[name].kind]})
    assert (changed.for_digest() != settings.for_digest()) == SETTINGS[name].changes_posterior


def test_a_new_setting_enters_the_digest_only_when_it_is_set():
    @dataclass(frozen=True)
    class Later(Settings):
        power: float = setting(float, "Power", "Of the likelihood.", default=1.0, changes_posterior=True)

    settings = checked_settings(50, 4)
    assert Later(**asdict(settings), power=1.0).for_digest() == settings.for_digest()
    assert Later(**asdict(settings), power=0.5).for_digest() != settings.for_digest()
