"""All files of a run, in a folder or a zip."""

import io
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from dagprobit.errors import InputError
from dagprobit.export.catalogue import Export, Extras, exports
from dagprobit.files import replacing
from dagprobit.posterior import Posterior


def check_folder(folder: str | Path) -> Path:
    """Create the folder and try writing to it, so that a long run does not end with nowhere to go."""
    path = Path(folder)
    try:
        if path.exists() and not path.is_dir():
            raise InputError(f"{path} is a file, and the results need a folder. Choose another name.")
        path.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=path, buffering=0) as trial:
            trial.write(b"trial")
    except OSError as error:
        raise InputError(f"The folder {path} cannot be written to: {error.strerror}. Choose another place.") from error
    return path


def write_all(
    posterior: Posterior,
    folder: str | Path,
    threshold: float = 0.5,
    curves: Sequence[str] = (),
    extras: Extras | None = None,
) -> list[Path]:
    """Write every export, replacing files of the same names, and return their paths."""
    written = []
    for name, content in _contents(exports(posterior, threshold, curves, extras)):
        path = Path(folder, name)
        check_folder(path.parent)
        with replacing(path) as file:
            file.write(content)
        written.append(path)
    return written


def bundle(
    posterior: Posterior, threshold: float = 0.5, curves: Sequence[str] = (), extras: Extras | None = None
) -> bytes:
    """What `write_all` writes, as a zip file."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _contents(exports(posterior, threshold, curves, extras)):
            archive.writestr(name, content)
    return buffer.getvalue()


def _contents(files: Sequence[Export]) -> Iterator[tuple[str, bytes]]:
    """Each file's path and bytes. PNGs come last, on two threads: one is compressed while the next is drawn."""
    for file in files:
        file.begin()
    pictures = [file for file in files if file.mime == "image/png"]
    yield from ((file.path, file.make()) for file in files if file not in pictures)
    with ThreadPoolExecutor(2) as threads:
        yield from threads.map(lambda file: (file.path, file.make()), pictures)
