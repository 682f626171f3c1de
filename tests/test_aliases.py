from importlib import import_module
from pathlib import Path

import pytest

from dagprobit import aliases

RELEASED = Path(__file__).with_name("first_release").joinpath("modules.txt").read_text().split()


def test_every_released_module_imports():
    assert [import_module(name).__name__.partition(".")[0] for name in RELEASED] == ["dagprobit"] * len(RELEASED)


def test_a_moved_module_is_its_new_self():
    from dagprobit.data import cells
    from dagprobit.data.parsing import cells as moved

    assert cells is moved


def test_every_released_name_leads_to_its_successor():
    for path, names in aliases.NAMES.items():
        for name, address in names.items():
            home, _, successor = address.partition(":")
            expected = getattr(import_module(f"dagprobit.{home}"), successor)
            assert getattr(import_module(f"dagprobit.{path}"), name) is expected
        with pytest.raises(AttributeError, match="nonsense"):
            import_module(f"dagprobit.{path}").nonsense  # noqa: B018
