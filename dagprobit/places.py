"""An error in the words of the place where the mistake was made: a flag on the command line, a control on a page."""

import shlex
from collections.abc import Mapping

from dagprobit.discovery.settings import SEARCH_SETTINGS
from dagprobit.errors import InputError
from dagprobit.sampling.settings import SETTINGS

# Flags that are not simply their keyword with dashes.
FLAGS = {"forbidden": "--forbid", "required": "--require", "tiers": "--tier", "scale": "--read scale="}
# The labels of controls that are no settings. Any other keyword stands for a control of its own name.
CONTROLS = {
    "samples": "Sample sheet",
    "outcome": "Outcome column",
    "cut": "Cut at",
    "where": "Use only some of the samples",
    "scale": "What the values are",
    "reference": "Reference genes",
    "top": "How many",
    "genes": "Gene names",
    "symbols": "Name the genes by the column",
    "probe_map": "Table of probes and gene symbols",
    "duplicates": "Several rows for one gene",
    "missing": "Missing values",
    "include": "Genes to keep in the network",
    "leave_out": "Samples left out",
    "covariates": "Adjust for",
    "time": "Follow-up time",
    "horizon": "Risk within",
    "time_unit": "Unit",
    "measure": "Use the whole scale",
    "grades": "Levels, from lowest to highest",
    "outcome_is": "Which came first?",
    "targets": "Column of targets",
}


def flag(keyword: str) -> str:
    return FLAGS.get(keyword, "--" + keyword.replace("_", "-"))


def control(keyword: str) -> str:
    if setting := SETTINGS.get(keyword) or SEARCH_SETTINGS.get(keyword):
        return setting.label
    return CONTROLS.get(keyword, keyword.replace("_", " ").capitalize())


def on_command_line(error: InputError) -> str:
    def word(keyword: str, value: str | None) -> str:
        if value in (None, "True"):
            return flag(keyword)
        if flag(keyword).endswith("="):
            return flag(keyword) + shlex.quote(str(value))
        return f"--no-{flag(keyword)[2:]}" if value == "False" else f"{flag(keyword)} {shlex.quote(str(value))}"

    return error.worded(word)


def on_page(error: InputError, labels: Mapping[str, str] | None = None) -> str:
    """`labels` are those of further controls, by keyword, such as an analysis's options."""

    def word(keyword: str, value: str | None) -> str:
        label = f"“{(labels or {}).get(keyword) or control(keyword)}”"
        if value is None:
            return label
        if keyword in SETTINGS:
            value = SETTINGS[keyword].choices.get(value, value)
        return {"True": f"{label} switched on", "False": f"{label} switched off"}.get(
            value, f"{label} set to “{value}”"
        )

    return error.worded(word)
