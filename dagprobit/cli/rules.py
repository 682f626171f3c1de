"""The options of `fit` and `discover` that give known biology."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from dagprobit.cli import console
from dagprobit.cli.options import option

KNOWN = "Known biology"
Texts = list[str] | None


@dataclass(frozen=True)
class RuleOptions:
    require: Annotated[Texts, option(KNOWN, "An edge that must be there, in quotes. Repeatable.", "'A->B'")] = None
    forbid: Annotated[Texts, option(KNOWN, "An edge that cannot be there; * is any gene. Repeatable.", "'A->B'")] = None
    tier: Annotated[Texts, option(KNOWN, "Genes that come first. Repeat it for each later tier.", "A,B")] = None
    rule_files: Annotated[
        list[Path] | None, option(KNOWN, "An edge list or a file of rules. Repeatable.", "FILE", "--rules")
    ] = None
    rules_are: Annotated[str | None, option(KNOWN, "required or forbidden, for files that do not say.", "KIND")] = None
    skip_unknown_rules: Annotated[
        bool, option(KNOWN, "Pass over rules about genes that are not in the run.", None, "--skip-unknown-rules")
    ] = False

    def keywords(self, names: Sequence[str], outcome_is: str) -> dict[str, Any]:
        """The keyword arguments of `fit`. `names` are the genes and then the outcome."""
        typed = {"required": self.require, "forbidden": self.forbid, "tiers": self.tier}
        if not (any(typed.values()) or self.rule_files):
            return {}
        from dagprobit.known_biology import KnownBiology, parse_rules, read_rules

        how: dict[str, Any] = {"skip_unknown": self.skip_unknown_rules, "outcome_is": outcome_is}
        parts = [parse_rules("\n".join(lines or ()), names, kind=way, **how) for way, lines in typed.items()]
        parts += [read_rules(file, names, kind=self.rules_are, **how) for file in self.rule_files or ()]
        rules = sum(parts, KnownBiology())
        rules.check(names, outcome_is)
        console.bullets([f"Known biology: {rules.summary}.", *rules.notes])
        return rules.keywords()
