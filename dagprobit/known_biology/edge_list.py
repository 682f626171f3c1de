"""Rules from a file: an edge list, a table of tiers, or typed rules that were saved."""

import re
from collections.abc import Iterable

from dagprobit.data import Source, read_table
from dagprobit.data.parsing.source import name_of
from dagprobit.errors import InputError
from dagprobit.known_biology.biology import KINDS, Draft, KnownBiology, checked_kind
from dagprobit.known_biology.typed import ARROW, KEYWORD, add_lines

_SUFFIX = "(gene|node)?(symbol|name)?s?"
_HEADERS = {
    "parent": re.compile(f"(parent|from|source|cause|regulator|tf|upstream|(gene|node|protein)[1a]){_SUFFIX}"),
    "child": re.compile(f"(child|to|target|downstream|(gene|node|protein)[2b]){_SUFFIX}"),
    "kind": re.compile("(rule|kind|constraint)(type)?"),
    "gene": re.compile("(gene|node|symbol|name)(symbol|name)?s?"),
    "tier": re.compile("tiers?|layer"),
}
_HEADER_ROWS = 10  # a title may stand above the header


def read_rules(
    source: Source,
    names: Iterable[str],
    *,
    kind: str | None = None,
    skip_unknown: bool = False,
    outcome_is: str = "effect",
) -> KnownBiology:
    """Read rules from a text or Excel file, in any of these forms:

    - an edge list: a column of parents, one of children, and optionally one that says required or forbidden.
      Without a header such as parent and child, from and to, or source and target, the parent comes first;
    - a Cytoscape .sif file;
    - a table with the columns gene and tier;
    - lines as `parse_rules` takes them.

    names: the run's genes and then its outcome.
    kind: "required" or "forbidden": what the edges are, if the file does not say.
    skip_unknown: pass over names that are not in the run, as in a list from a database, instead of refusing them.
    """
    draft, default, file = Draft([str(name) for name in names], outcome_is), checked_kind(kind), name_of(source)
    rows: list[list[str]] = read_table(source, header=False).to_numpy().tolist()
    columns, body = _find_header(rows)
    if "tier" in columns and "gene" in columns:
        _add_tiers(draft, body, columns, file)
    elif columns:
        _add_edges(draft, body, columns, default, file)
    elif file.casefold().endswith(".sif"):
        pairs = [[row[0], child] for row in rows for child in row[2:] if child]
        _add_edges(draft, pairs, {"parent": 0, "child": 1}, default, file)
    elif _is_typed(rows, set(draft.names)):
        add_lines(draft, (" ".join(row) for row in rows), default)
    else:
        columns = _guess_columns(rows, draft.names, file)
        draft.notes.append(
            f"{file} has no header that names its columns, so each edge was read "
            f"from column {columns['parent'] + 1} to column {columns['child'] + 1}."
        )
        _add_edges(draft, rows, columns, default, file)
    if not (draft.edges or draft.tiers):
        raise InputError(f"{file} holds no rule. Give a row per edge, with its parent and its child.")
    return draft.finish(skip_unknown)


def _find_header(rows: list[list[str]]) -> tuple[dict[str, int], list[list[str]]]:
    for number, row in enumerate(rows[:_HEADER_ROWS]):
        plain = [re.sub(r"[\W_]", "", cell.casefold()) for cell in row]
        places = {role: [j for j, cell in enumerate(plain) if form.fullmatch(cell)] for role, form in _HEADERS.items()}
        for roles in (("parent", "child", "kind"), ("gene", "tier")):
            if places[roles[0]] and places[roles[1]]:
                body = [other for other in rows[number + 1 :] if other != row]
                # R writes no heading above its row names, which leaves the header one cell short.
                shift = int(bool(body) and not row[-1] and all(other[-1] and other[0].isdigit() for other in body))
                # A database may give both an accession and a symbol.
                best = {role: max(places[role], key=lambda j: "symbol" in plain[j]) for role in roles if places[role]}
                return {role: j + shift for role, j in best.items()}, body
    return {}, rows


def _is_typed(rows: list[list[str]], known: set[str]) -> bool:
    has_arrow = any(ARROW.search(cell) and cell not in known for cell in rows[0])
    keyword = KEYWORD.match(" ".join(rows[0]))
    return has_arrow or bool(keyword and not keyword["kind"])


def _guess_columns(rows: list[list[str]], names: list[str], file: str) -> dict[str, int]:
    """The two columns that hold most of the run's names, the parent on the left."""
    known = {name.casefold() for name in names} | {"*", "outcome"}
    said = _kind_column(rows)
    others = [j for j in range(len(rows[0])) if j != said]
    if len(others) < 2:
        raise InputError(f"{file} has one column of names. An edge list needs two: the parent, then the child.")
    best = sorted(others, key=lambda j: not any(row[j].casefold() in known for row in rows))[:2]
    return {"parent": min(best), "child": max(best)}


def _kind_column(rows: list[list[str]]) -> int | None:
    return next((j for row in rows for j, cell in enumerate(row) if cell.casefold() in KINDS), None)


def _add_edges(draft: Draft, rows: list[list[str]], columns: dict[str, int], default: str | None, file: str) -> None:
    said = columns.get("kind", _kind_column(rows))
    for row in rows:
        parent, child = row[columns["parent"]], row[columns["child"]]
        word = "" if said is None else row[said]
        if not (parent and child):
            raise InputError(f"The row '{' '.join(row).strip()}' of {file} lacks a parent or a child. Give it both.")
        if word and word.casefold() not in KINDS:
            raise InputError(f"{file} calls {parent} → {child} '{word}'. Write required or forbidden there.")
        if (kind := KINDS[word.casefold()] if word else default) is None:
            raise InputError(
                f"{file} does not say whether {parent} → {child} is required or forbidden. "
                "Choose which its edges are, or add a column named rule that says so."
            )
        draft.edges.append((kind, parent, child))


def _add_tiers(draft: Draft, rows: list[list[str]], columns: dict[str, int], file: str) -> None:
    for row in rows:
        gene, tier = row[columns["gene"]], row[columns["tier"]]
        if not (number := re.fullmatch(r"(?i)(?:tier\s*)?(\d+)(?:[.,]0+)?", tier)) or not gene:
            raise InputError(f"The row '{' '.join(row).strip()}' of {file} needs a gene and its tier, such as 1 or 2.")
        draft.tiers.setdefault(float(number[1]), []).append(gene)
