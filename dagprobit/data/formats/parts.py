"""Several files that make one matrix: a file for each sample, or for each plate."""

import io
import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from dagprobit.data.decisions import Log
from dagprobit.data.formats.matrix import UNDETECTED, Matrix, averaged
from dagprobit.data.names import counted, file_stem, make_unique
from dagprobit.data.parsing.archives import SHEET_NAME, Folder
from dagprobit.data.parsing.source import File, require_values
from dagprobit.errors import InputError, listing

Kind = tuple[str, str]
"""A format's name, and what else the parts of one matrix have in common."""

FILE_COLUMN = "file"
_BEGINNING_BYTES = 12_000
_FEWEST_OF_A_SERIES = 4
# What tools add to a sample's name, or call the file in a sample's own folder.
_ENDING = re.compile(
    r"((^|[._-])(htseq|(feature|raw|read|gene)?counts?|genes?|isoforms?|results?|rsem|quant|sf|abundances?|abund|star"
    r"|salmon|kallisto|rna_seq|augmented|fpkm(-uq|_tracking)?|tpm|mirbase\d+|mirnas?|quantification|normalized|out|bam)"
    r"|[._-]?ReadsPerGene)+$",
    re.IGNORECASE,
)


def beginning(folder: Folder, member: str) -> File:
    """The first whole lines of a file."""
    start = folder.beginning(member, _BEGINNING_BYTES)
    if len(start) == _BEGINNING_BYTES and b"\0" not in start:
        start = start[: max(start.rfind(b"\n"), start.rfind(b"\r")) + 1] or start
    return File(member, io.BytesIO(start))


def _name_and_ending(member: str) -> tuple[str, str]:
    stem = file_stem(PurePosixPath(member).name)
    found = _ENDING.search(stem[-100:])
    return (stem[: -len(found[0])], found[0]) if found else (stem, "")


def sample_names(members: list[str]) -> list[str]:
    """The files' names without their endings; or, where these are alike, the folders that differ."""
    parted = [_name_and_ending(member) for member in members]
    ending = min((ending for _, ending in parted), key=len)
    ending = ending if all(other.endswith(ending) for _, other in parted) else ""
    names = [(name + own).removesuffix(ending) for name, own in parted]  # knock-out.counts keeps its -out
    if all(names) and len(set(names)) == len(names):
        return names
    paths = [[*PurePosixPath(member).parts[:-1], name] for member, name in zip(members, names, strict=True)]
    shared = set.intersection(*map(set, paths)) if len(paths) > 1 else {""}
    names = ["_".join(part for part in path if part and part not in shared) for path in paths]
    return [name or file_stem(PurePosixPath(member).name) for name, member in zip(names, members, strict=True)]


def is_group(choice: str) -> bool:
    """Whether a value of the option `member` or `sheet` stands for several."""
    return bool(re.match(r"all [\d,]+ (files|sheets) like ", choice))


def _groups(folder: Folder, kind_of: Callable[[Folder, str], Kind | None]) -> dict[str, tuple[str, list[str]]]:
    """Each set of like files under a label, with its format; the likeliest first."""
    kinds = defaultdict(list)
    for member in sorted(folder.sizes):
        if kind := kind_of(folder, member):
            kinds[kind].append(member)
    alike = defaultdict(list)
    for kind, members in kinds.items():
        sheets = {member for member in members if SHEET_NAME.search(PurePosixPath(member).name)}
        members = [member for member in members if member not in sheets or len(sheets) > len(members) / 3]
        # A sample may have several files alike, such as quant.sf and quant.genes.sf.
        owners = {(PurePosixPath(member).parent, _name_and_ending(member)[0]) for member in members}
        for member in members:
            alike[*kind, _name_and_ending(member)[1].lower() if len(owners) < len(members) else ""].append(member)

    knows_a_tool = any(shape[:1] not in ("", "|") for _, shape, _ in alike)

    def merit(key: tuple[str, str, str]) -> tuple[int, bool, bool, bool, bool]:
        is_known = not key[1].startswith("|")  # tools leave tables of diagnostics beside their results
        folders = len({PurePosixPath(member).parent for member in alike[key]})
        samples = folders if folders >= _FEWEST_OF_A_SERIES and knows_a_tool else len(alike[key])
        return samples, is_known, "normalized" not in key[2], "gene" in key[2], "count" in key[2]

    return {
        f"all {len(alike[key]):,} files like {alike[key][0]}": (key[0], alike[key])
        for key in sorted(alike, key=merit, reverse=True)
        if len(alike[key]) > 1
    }


def read_together(
    folder: Folder,
    log: Log,
    kind_of: Callable[[Folder, str], Kind | None],
    read: Callable[[File | Folder, Log, str], Matrix],
) -> Matrix | None:
    """The parts as one matrix. None if the folder has no parts, or a single file is the better choice."""
    given = log.given("member")
    groups = {} if given in folder.sizes or len(folder.sizes) < 2 else _groups(folder, kind_of)
    if not groups:
        return None
    grouped = {member for _, members in groups.values() for member in members}
    others = [member for member in folder.sizes if member not in grouped]
    label = next(iter(groups))
    held = sum(folder.sizes[member] for member in groups[label][1])
    tables = [member for member in others if not SHEET_NAME.search(PurePosixPath(member).name)]
    if given is None and len(groups[label][1]) < 4 and any(folder.sizes[member] > held for member in tables):
        return None
    label = log.choose("member", label, [*groups, *others])
    if label not in groups:
        return None
    kind, members = groups[label]
    folder.require_room(sum(folder.sizes[member] for member in members))
    log.note(f"Read {len(members):,} files as one matrix: {listing(members, 3)}.")
    if left := [member for member in folder.sizes if member not in set(members)][:50]:
        report = log.warn if any(_is_like(member, members) for member in left) else log.note
        report(f"Not part of the matrix, since they are laid out or named otherwise: {listing(left, 5)}.")
    pile = Pile(folder.name, "files")
    for member, name in zip(members, sample_names(members), strict=True):
        # What was chosen for the first file, such as a strand, holds for all.
        trial = log.trial(**({"value_column": made.value} if (made := log.decision("value_column")) else {}))
        with folder.open(member) as file:
            file.name = member
            part = read(file, trial, kind)
        if part.sample_ids is None:
            pile.require_shared_genes(part, member)
            part.sample_ids, part.samples[FILE_COLUMN] = [name], PurePosixPath(member).name
        pile.add(part, member, trial, log)
    return pile.merged(log)


def _pattern(member: str) -> str:
    return re.sub(r"GSM\d+[^.]*|\d+", "", PurePosixPath(member).name)


def _is_like(member: str, members: list[str]) -> bool:
    """Whether a file is named as the parts are, so that a sample may be lost with it."""
    return _pattern(member) in map(_pattern, members[:200])


def require_no_series(folder: Folder, member: str, log: Log) -> None:
    """One of many files that are named alike is seldom the whole matrix."""
    series = [other for other in folder.sizes if _is_like(other, [member])]
    if len(series) < 2 or log.given("member") is not None:
        return
    if len(series) < _FEWEST_OF_A_SERIES:
        log.warn(f"Read {member} alone, and not {listing(other for other in series if other != member)}.")
        return
    raise log.ambiguous(
        "member",
        f"{folder.name} seems to have a file for each sample or plate ({listing(series, 3)}), but in a layout that is "
        "not known. Keep a column of genes and one of values in each, or merge them into one table; or read one alone.",
        list(folder.sizes),
    )


class Pile:
    """The parts so far. It keeps each gene's name and annotation once, however many files repeat them."""

    def __init__(self, name: str, noun: str) -> None:
        self.name, self.noun = name, noun
        self.parts: list[tuple[Matrix, np.ndarray, np.ndarray]] = []
        self.samples: dict[str, int] = {}
        self.genes: dict[str, int] = {}
        self.gene_names: list[str] = []
        self.features: list[pd.DataFrame] = []

    def require_shared_genes(self, part: Matrix, member: str) -> None:
        if self.parts and not any(name in self.genes for name in part.gene_names):
            raise InputError(
                f"{member} lists other things ({listing(part.gene_names, 3)}) than the files before it "
                f"({listing(self.gene_names[:3])}). Bring only the samples' files, counted with one annotation."
            )

    def add(self, part: Matrix, member: str, trial: Log, log: Log) -> None:
        """`log` learns how the first part was read, and the warnings of all."""
        log.decisions += [] if self.parts else trial.decisions
        log.notes += [note for note in (trial.warnings if self.parts else trial.notes) if note not in log.notes]
        log.warnings += [warning for warning in trial.warnings if warning not in log.warnings]
        if self.parts and part.scale != self.parts[0][0].scale:
            raise InputError(f"{member} holds another kind of values than the files before it. Bring files alike.")
        if self.parts and part.gene_names == self.parts[-1][0].gene_names:
            part.gene_names, across = self.parts[-1][0].gene_names, self.parts[-1][2]
        else:
            known = len(self.genes)
            across = np.array([self.genes.setdefault(key, len(self.genes)) for key in make_unique(part.gene_names)])
            self.gene_names += [part.gene_names[j] for j in np.flatnonzero(across >= known)]
            self.features.append(part.features[across >= known])
        part.features = pd.DataFrame()
        down = np.array([self.samples.setdefault(key, len(self.samples)) for key in make_unique(part.sample_ids or [])])
        require_values(self.name, len(self.samples), len(self.genes))
        self.parts.append((part, down.astype(int), across.astype(int)))

    def merged(self, log: Log) -> Matrix:
        shape, first = (len(self.samples), len(self.genes)), self.parts[0][0]
        if sum(len(down) for _, down, _ in self.parts) == shape[0]:
            values = np.full(shape, np.nan)
            for part, down, across in self.parts:
                values[np.ix_(down, across)] = part.values
        else:
            cells = np.concatenate([(down[:, None] * shape[1] + across).ravel() for _, down, across in self.parts])
            numbers = np.concatenate([part.values.ravel() for part, _, _ in self.parts])
            values = averaged(cells, numbers, shape)
            if twice := int((np.bincount(cells[numbers < UNDETECTED]) > 1).sum()):
                log.warn(
                    f"{counted(twice, 'pair')} of a sample and a gene occur in several {self.noun}, and were averaged. "
                    "If one name stands for different samples, rename them."
                )
        short = [name for part, _, across in self.parts if len(across) < shape[1] for name in part.sample_ids or []]
        if short and np.isnan(values).any():
            lacking = listing(dict.fromkeys(short), 5)
            log.warn(
                f"The {self.noun} do not all list the same genes. Those that are absent are missing for {lacking}."
            )
        described = pd.concat([part.samples.set_axis(down) for part, down, _ in self.parts])
        return Matrix(
            values,
            list(self.samples),
            self.gene_names,
            described.groupby(level=0).first().reindex(range(shape[0])),
            pd.concat([table for table in self.features if len(table)] or self.features, ignore_index=True),
            scale=first.scale,
            format=first.format,
            remarks=self.name,
            references=list(dict.fromkeys(name for part, _, _ in self.parts for name in part.references)),
        )
