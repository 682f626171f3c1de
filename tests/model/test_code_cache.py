import pytest

from dagprobit.model import code_cache
from dagprobit.model.compiled import entry, kernel

SOURCE = """
@kernel
def inner(x):
    return {body}

@entry
def outer(x):
    return inner(x)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def call(body="x + STEP", step=1):
    """As a new process would: the result, and whether the code came from the disk."""
    scope = {"__name__": code_cache.__name__, "entry": entry, "kernel": kernel, "STEP": step}
    exec(SOURCE.format(body=body), scope)
    return scope["outer"](10), bool(scope["outer"].stats.cache_hits)


def test_code_is_reused_until_a_called_kernel_or_a_constant_changes():
    assert call() == (11, False)
    assert call() == (11, True)
    assert call(body="x - STEP") == (9, False)
    assert call(step=2) == (12, False)


@pytest.mark.parametrize("damage", [lambda code: b"", lambda code: code[:-200], lambda code: code[:99] + code[:-99]])
def test_a_damaged_file_is_replaced(folder, damage):
    call()
    (path,) = folder.glob("*.code")
    path.write_bytes(damage(path.read_bytes()))
    assert call() == (11, False)
    assert call() == (11, True)


def test_a_full_disk_costs_only_the_cache(folder, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    assert call() == (11, False)
    assert not [*folder.glob("*.code"), *folder.glob(".*.part")]


def test_a_folder_that_cannot_be_made_costs_only_the_cache(folder):
    folder.write_text("a file is in the way")
    assert call() == (11, False)
