"""The answers of analyses as tables, figures, sections of the report and lines of the repeat script."""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby
from pprint import pformat
from textwrap import indent

import pandas as pd

from dagprobit.analysis import blocks, find
from dagprobit.analysis.answers import Answered
from dagprobit.analysis.options import Cohort
from dagprobit.analysis.records import Record
from dagprobit.analysis.store import Contents
from dagprobit.analysis.what_if.intervention import WhatIf
from dagprobit.errors import InputError
from dagprobit.export.catalogue import Extras, FigureMaker
from dagprobit.export.page import Block, Section
from dagprobit.posterior import Posterior


def analyses(
    posterior: Posterior, *, what_ifs: Sequence[WhatIf] = (), genes: Iterable[str] = (), **results: Record | None
) -> Extras:
    """The `extras` of `write_all`: every quick analysis, and the `results` of slow ones, by the analysis's name.

    `what_ifs` are interventions to show, and `genes` are explained.
    """
    answers = Contents(json.dumps({"explain": [{"genes": [gene]} for gene in genes]})).answers(posterior)
    answers += [find("what_if").present(posterior, result) for result in what_ifs]
    for name, result in results.items():
        if result and not result.belongs_to(posterior):
            raise InputError(f"This {result.KIND} result is of other data or settings. Work it out for this run.")
        answers += [find(name).present(posterior, result)] if result else []
    return extras_of(answers)


def extras_of(answers: Iterable[Answered]) -> Extras:
    """A section per analysis. The files of its further answers are numbered, but a row of each makes one table."""
    tables: dict[str, pd.DataFrame] = {}
    figures: dict[str, FigureMaker] = {}
    sections, script = [], []
    ordered = sorted(answers, key=lambda answer: (answer.analysis.order, answer.analysis.name))
    for analysis, own in groupby(ordered, lambda answer: answer.analysis):
        shown: list[blocks.Block] = []
        for number, answer in enumerate(own):
            script += _script_lines(answer)
            suffix = f"_{number}" if number else ""
            if number and isinstance(first := answer.blocks[0], str | blocks.Answer) and first in shown:
                continue
            for block in _for_report(answer.blocks):
                if isinstance(block, blocks.Data):
                    is_row = number > 0 and len(block.table) == 1 and block.table.index.name is None
                    name = block.name if is_row else block.name + suffix
                    tables[name] = pd.concat([tables[name], block.table]) if name in tables else block.table
                elif isinstance(block, blocks.Figure):
                    shown.append(once := blocks.Figure(block.name, cache(block.make)))
                    figures |= {block.name + suffix: once.make} if block.exported else {}
                else:
                    shown.append(block)
        parts: list[Block] = list(shown)
        sections.append(Section(analysis.title, parts, leads=analysis.page == "Drivers"))
    return Extras(tables, figures, sections, script)


def _for_report(shown: Iterable[blocks.Block]) -> Iterator[blocks.Block]:
    for block in shown:
        if isinstance(block, blocks.InReport):
            yield from _for_report(block.make())
        elif not isinstance(block, blocks.Choice):
            yield block


def _script_lines(answer: Answered) -> list[str]:
    """They call `repeat`, which the script defines. The user's text enters only as Python literals."""
    analysis, options = answer.analysis, answer.options
    if not (analysis.is_slow or options):
        return []
    call = f"repeat({analysis.name!r}, {pformat(options, width=90, compact=True, sort_dicts=False)})"
    cohorts = [options.get(option.name) for option in analysis.options if isinstance(option, Cohort)]
    if None in cohorts:  # a result that was made in Python, from files unknown
        return []
    files = [cohort[key] for cohort in cohorts if cohort for key in Cohort.FILES if key in cohort]
    if not files:
        return call.splitlines()
    return [
        f"if all(Path(name).exists() for name in {files!r}):  # complete these paths",
        *indent(call, "    ").splitlines(),
    ]
