"""Which row of a sample sheet belongs to which sample."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

METHODS = {
    "exact": "exactly",
    "relaxed": "ignoring case, spaces, punctuation, file endings and the X that R puts before a digit",
    "affix": "ignoring an ending or a first word that all ids of one file share",
    "prefix": "where one id starts the other, as a patient's id starts a sample's",
}
_FILE_ENDING = re.compile(r"(\.(bam|sam|cram|cel|txt|tsv|counts?|fastq|fq|idat|gz))+$")


def _key(name: str) -> str:
    """What is left of an id after R, a spreadsheet or a change of case; its parts are joined by dots."""
    name = name.casefold()
    if _FILE_ENDING.search(name):
        name = re.split(r"[/\\]", _FILE_ENDING.sub("", name))[-1]
    name = re.sub(r"[\W_]+", ".", re.sub(r"^x(?=[\W\d_])", "", name)).strip(".")
    return re.sub(r"(?<![^.])0+(?=\d)", "", name)


def _squeezed(name: str) -> str:
    """Without the dots, except between digits: 1.11 is not 11.1."""
    return re.sub(r"(?<!\d)\.|\.(?!\d)", "", _key(name))


def _prefixes(key: str) -> Iterator[str]:
    """Longest first, and cut between parts only, so that P1 does not start P10."""
    if re.fullmatch(r"(tcga|target)\..*\d[a-z]", key):
        yield key[:-1]  # without the letter of the vial
    while "." in key:
        key = key.rpartition(".")[0]
        yield key
        if re.fullmatch(r"(tcga|target)\..*\.\d+[a-z]", key):
            yield key[:-1]


def _index(names: Sequence[str], key: Callable[[str], str]) -> dict[str, list[str]]:
    index = defaultdict(list)
    for name in names:
        index[key(name)].append(name)
    index.pop("", None)
    return index


def _shared_start(names: Sequence[str]) -> str:
    first, last = min(names), max(names)
    return first[: next((i for i, (a, b) in enumerate(zip(first, last, strict=False)) if a != b), len(first))]


def _trimmings(names: Sequence[str]) -> Iterator[dict[str, str]]:
    """Each way to cut off something that all the names share, as a mapping from what is left to the name.

    A number is never cut into, nor left alone at the end: S10 is not S1, and Sample_1 is not row 1.
    """
    if len(names) < 2:
        return
    ending = _shared_start([name[::-1] for name in names])[::-1][-40:]
    cuts = [-length for length in range(len(ending), 0, -1) if not ending[-length].isdigit()]
    for cut in cuts:
        yield {name[:cut]: name for name in names}
    # GEO puts the accession before a file's name, and pipelines the folder.
    folder = re.sub(r"[^/\\]*$", "", _shared_start(names)[:500])
    bare = {re.sub(r"^GSM\d+[_-]", "", name.removeprefix(folder)): name for name in names}
    if len(bare) == len(names) and list(bare) != list(names) and not any(map(str.isdigit, bare)):
        for end in [None, *cuts]:
            yield {start[:end]: name for start, name in bare.items()}
    for word in re.finditer(r"[\W_]+", _shared_start(names)[:80]):
        if not any(name[word.end() :].isdigit() for name in names):
            yield {name[word.end() :]: name for name in names}


def _match_without_affix(ours: Sequence[str], theirs: Sequence[str]) -> dict[str, str]:
    ways = [{left[a]: b for a, b in match(list(left), theirs, "relaxed").items()} for left in _trimmings(ours)]
    ways += [{a: left[b] for a, b in match(ours, list(left), "relaxed").items()} for left in _trimmings(theirs)]
    return max(ways, key=len, default={})


def match(ids: Sequence[str], sheet_ids: Sequence[str], method: str) -> dict[str, str]:
    """The sheet's id for each id that has exactly one. Each method includes the first two."""
    theirs = [name for name in dict.fromkeys(sheet_ids) if name]
    present, ours = set(theirs), list(dict.fromkeys(ids))
    found = {name: name for name in ours if name in present}
    if method == "exact":
        return found
    for key in (_key, _squeezed):
        taken = set(found.values())
        left = _index([name for name in ours if name not in found], key)
        free = _index([name for name in theirs if name not in taken], key) if left else {}
        found |= {names[0]: free[k][0] for k, names in left.items() if len(names) == len(free.get(k, ())) == 1}
    if method == "affix" and len(found) < len(ours):
        return max(found, _match_without_affix(ours, theirs), key=len)
    if method == "prefix" and len(found) < len(ours):
        shorter = _index(theirs, _key)
        longer: dict[str, list[str]] = defaultdict(list)
        for key_of_theirs, names in shorter.items():
            for prefix in _prefixes(key_of_theirs):
                longer[prefix] += names
        for name in ours:
            fits = next((shorter[p] for p in _prefixes(_key(name)) if p in shorter), longer.get(_key(name), []))
            if len(fits) == 1:
                found.setdefault(name, fits[0])
    return found


def best_method(ids: Sequence[str], sheet_ids: Sequence[str]) -> tuple[str, int]:
    """The strictest method that does about as well as any, and how many ids it leads to a single row."""
    rows = Counter(sheet_ids)

    def count(method: str) -> int:
        return sum(rows[theirs] == 1 for theirs in match(ids, sheet_ids, method).values())

    exact = count("exact")
    if exact == len(ids):
        return "exact", exact
    relaxed, prefix = count("relaxed"), count("prefix")
    if 2 * max(relaxed, prefix) < len(ids) and (affix := count("affix")) > max(1, 2 * relaxed, 2 * prefix):
        return "affix", affix
    # A few more matches by prefix are likelier to be other samples (S1 and S1_2) than the same ones.
    if prefix > 2 * relaxed:
        return "prefix", prefix
    return ("relaxed", relaxed) if relaxed > exact else ("exact", exact)
