"""The editor for known biology, in the form that starts a run."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from dagprobit.errors import InputError
from dagprobit.known_biology import KnownBiology, parse_rules, read_rules
from dagprobit.ui.text import bullets, escape

MOST_EDITABLE = 300  # edges of an earlier run; more are kept or dropped as a whole
FILE_KINDS = {None: "As the file says", "required": "Required", "forbidden": "Forbidden"}


def editor(names: list[str], earlier: Mapping[str, Any], key: str, outcome_is: str = "effect") -> dict[str, Any] | None:
    """The rules as arguments of `fit`, or None while they have a fault. `names` are the genes and then the outcome."""
    given: dict[str, Any] = {kind: tuple(map(tuple, earlier.get(kind) or ())) for kind in KnownBiology().keywords()}
    before = KnownBiology(**given)
    panel = st.expander("Known biology (optional)", icon=":material/rule:", expanded=bool(before))
    try:
        with panel:
            rules = _rules(names, before, key, outcome_is)
        rules.check(names, outcome_is)
    except InputError as error:
        st.error(f"Known biology: {escape(error)}", icon=":material/error:")
        return None
    if rules or rules.notes:
        st.info(f"Known biology: {rules.summary}.\n{bullets(list(rules.notes))}", icon=":material/rule:")
    return {kind: rule or None for kind, rule in rules.keywords().items()}


def _rules(names: list[str], before: KnownBiology, key: str, outcome_is: str) -> KnownBiology:
    st.caption(
        "Expression data often cannot tell which of two linked genes acts on the other. Add what you are sure of: "
        f"the run takes it as certain. An edge may involve the outcome, {escape(names[-1])}."
    )
    kept = KnownBiology()
    if len(before.required) + len(before.forbidden) > MOST_EDITABLE:
        kept, before = KnownBiology(before.forbidden, before.required), KnownBiology(tiers=before.tiers)
        kept = kept if st.checkbox(f"Keep the {kept.summary} of this run", True, key=f"keep-{key}") else KnownBiology()
    typed = _text_boxes(names, before, key)
    left, right = st.columns([2, 1])
    file = left.file_uploader(
        "Or upload an edge list",
        help="CSV, text, Excel or .sif, with the columns parent and child, and optionally rule (required or "
        "forbidden). A table with the columns gene and tier gives tiers.",
        key=f"rules-file-{key}",
    )
    kind = right.selectbox("The file's edges are", FILE_KINDS, 0, FILE_KINDS.__getitem__, key=f"rules-kind-{key}")
    skip = right.checkbox("Skip rules about other genes", help="For a list from a database.", key=f"rules-skip-{key}")
    parts = [
        parse_rules(text, names, kind=way, skip_unknown=skip, outcome_is=outcome_is) for way, text in typed.items()
    ]
    parts += [read_rules(file, names, kind=kind, skip_unknown=skip, outcome_is=outcome_is)] if file else []
    return sum(parts, kept)


def _text_boxes(names: list[str], before: KnownBiology, key: str) -> dict[str, str]:
    first, second = names[:2]
    boxes = {
        "required": (
            "Required edges",
            [f"{parent} -> {child}" for parent, child in before.required],
            f"{first} -> {second}",
            "One to a line, from cause to effect. Figures mark these edges as assumed.",
        ),
        "forbidden": (
            "Forbidden edges",
            [f"{parent} -> {child}" for parent, child in before.forbidden],
            f"{first} -> {names[-1]}",
            "One to a line. `A -> *` forbids every edge out of A, and `A -- B` both directions.",
        ),
        "tiers": (
            "Tiers, earliest first",
            [f"tier {number}: {', '.join(tier)}" for number, tier in enumerate(before.tiers, 1)],
            ", ".join(names[:-1][:2]),
            "A line of genes for each tier, such as transcription factors first. No gene acts on one in an earlier "
            "tier, and the genes that you do not name come last.",
        ),
    }
    return {
        kind: column.text_area(
            label,
            "\n".join(lines),
            placeholder=f"For example:\n{example}",
            help=help,
            key=f"{kind}-{key}",
            persist_state="session",
        )
        for column, (kind, (label, lines, example, help)) in zip(st.columns(3), boxes.items(), strict=True)
    }
