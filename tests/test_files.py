from pathlib import Path

import pytest

from dagprobit import InputError, files


@pytest.mark.parametrize(("refusals", "kept"), [(3, b"new"), (4, b"old")])
def test_replacing_waits_for_a_reader_as_windows_requires(tmp_path, monkeypatch, refusals, kept):
    target, replace, left = tmp_path / "run", Path.replace, iter(range(refusals))
    target.write_bytes(b"old")

    def held_open(draft, target):
        if next(left, None) is not None:
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(files, "_PAUSES", (0, 0, 0))
    monkeypatch.setattr(Path, "replace", held_open)
    try:
        with files.replacing(target) as file:
            file.write(b"new")
    except InputError as error:
        assert kept == b"old" and "has it open" in str(error)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [kept]
