"""From the words of a command line to the arguments of `read` and `prepare`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from dagprobit import resources
from dagprobit.cli import console
from dagprobit.data import AmbiguousInput, Dataset, parse_overrides, read
from dagprobit.errors import InputError


def located(path: Path) -> Path:
    """The path itself; or, if there is no such file, the bundled one that `example` or `sample_data/…` means."""
    if path.is_file():
        return path
    bundled = resources.EXAMPLE if path == Path("example") else resources.EXAMPLE.with_name(path.name or "-")
    if path == Path("example"):
        console.say("Using the bundled example: distant metastasis in 198 patients with breast cancer.")
    elif path.parent == Path("sample_data") and bundled.is_file():
        console.say(f"There is no {path} here, so the copy that comes with dagprobit is used.")
    else:
        return path
    return bundled


def is_example(path: Path) -> bool:
    return path == Path("example") and not path.is_file()


def sheet_of(path: Path) -> Path | None:
    """The sample sheet that comes with the word `example`."""
    return resources.EXAMPLE_SAMPLES if is_example(path) else None


def read_data(
    file: Path, samples: Path | None, overrides: Sequence[str] | None, more_files: Sequence[Path] | None = None
) -> Dataset:
    try:
        return read(
            [file, *more_files] if more_files else file,
            None if samples is None else located(samples),
            **parse_overrides(overrides or ()),
        )
    except AmbiguousInput as error:
        example = f"{error.decision.option}={error.decision.choices[0]}"
        raise InputError(f'{error.marked} For example, add: --read "{example}"') from error


def names(given: Sequence[str] | None, known: Iterable[str]) -> list[str] | None:
    """Names from a repeated or comma-separated option. A known name that has a comma stays whole."""
    if not given:
        return None
    whole = {name.casefold() for name in known}
    return [part.strip() for text in given for part in ([text] if text.casefold() in whole else text.split(","))]


def levels(data: Dataset, column: str, given: Sequence[str] | None) -> str | list[str] | None:
    found = names(given, data.levels(column))
    return found[0] if found and len(found) == 1 else found


def filters(data: Dataset, conditions: Sequence[str] | None) -> dict[str, list[str]]:
    """`where` of `Dataset.prepare`, from texts such as `grade=2,3`."""
    where: dict[str, list[str]] = {}
    for condition in conditions or ():
        if "=" not in condition:
            raise InputError(f"Write --where as COLUMN=LEVEL, such as er=positive, not as '{condition}'.")
        # A column's name may itself hold an equals sign.
        named = [column for column in data.samples if condition.startswith(f"{column}=")]
        column = max(named, key=len, default=condition.partition("=")[0])
        wanted = levels(data, column, [condition[len(column) + 1 :]]) or []
        where.setdefault(column, []).extend([wanted] if isinstance(wanted, str) else wanted)
    return where


def gene_list(genes: Sequence[str] | None, file: Path | None) -> str | None:
    """The text of `--genes` and `--genes-file` together."""
    texts = list(genes or ())
    if file is not None:
        try:
            content = file.read_bytes()
            texts.append(content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
        except OSError as error:
            raise InputError(f"The gene list {file} cannot be read: {error.strerror}.") from error
        except UnicodeError as error:
            raise InputError(f"The gene list {file} is not plain text. Save it as a UTF-8 text file.") from error
    return "\n".join(texts) if texts else None
