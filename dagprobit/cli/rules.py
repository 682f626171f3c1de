"""The options of `dagprobit fit` that give known biology."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from dagprobit.cli import console
from dagprobit.cli.options import option

KNOWN = "Known biology"
Texts = list[str] | None
Require = Annotated[Texts, option(KNOWN, "An edge that must be there, in quotes. Repeatable.", "'A->B'")]
Forbid = Annotated[Texts, option(KNOWN, "An edge that cannot be there; * is any gene. Repeatable.", "'A->B'")]
Tier = Annotated[Texts, option(KNOWN, "Genes that come first. Repeat it for each later tier.", "A,B")]
Files = Annotated[list[Path] | None, option(KNOWN, "An edge list or a file of rules. Repeatable.", "FILE", "--rules")]
Kind = Annotated[str | None, option(KNOWN, "required or forbidden, for files that do not say.", "KIND")]
SkipUnknown = Annotated[
    bool, option(KNOWN, "Pass over rules about genes that are not in the run.", None, "--skip-unknown-rules")
]


def known_biology(
    names: Sequence[str],
    require: Texts,
    forbid: Texts,
    tiers: Texts,
    files: list[Path] | None,
    kind: str | None,
    skip_unknown: bool,
) -> dict[str, Any]:
    """The keyword arguments of `fit`. `names` are the genes and then the outcome."""
    if not (require or forbid or tiers or files):
        return {}
    from dagprobit.known_biology import KnownBiology, parse_rules, read_rules

    typed = {"required": require, "forbidden": forbid, "tiers": tiers}
    parts = [
        parse_rules("\n".join(lines or ()), names, kind=way, skip_unknown=skip_unknown) for way, lines in typed.items()
    ]
    parts += [read_rules(file, names, kind=kind, skip_unknown=skip_unknown) for file in files or ()]
    rules = sum(parts, KnownBiology())
    rules.check(names)
    console.bullets([f"Known biology: {rules.summary}.", *rules.notes])
    return rules.keywords()
