"""The names, import paths and commands of earlier releases, and what each stands for.

Only programs written against a release use these. Nothing is imported until one of them is asked for.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# All paths are below `dagprobit`. A module that was split has several homes, which are searched in order.
MODULES: dict[str, str | tuple[str, ...]] = {
    "analysis.association": "analysis.explain.association",
    "analysis.checks": ("analysis.model_fit.compute",),
    "analysis.checks.held_out": "analysis.model_fit.held_out",
    "analysis.checks.prediction": "analysis.model_fit.prediction",
    "analysis.checks.residuals": "analysis.model_fit.residuals",
    "analysis.checks.result": "analysis.model_fit.compute",
    "analysis.checks.verdicts": ("analysis.blocks", "analysis.model_fit.prediction"),
    "analysis.coefficients": (),
    "analysis.digests": (),
    "analysis.intervention": "analysis.what_if.intervention",
    "analysis.known": ("known_biology",),
    "analysis.known.biology": "known_biology.biology",
    "analysis.known.edge_list": "known_biology.edge_list",
    "analysis.known.typed": "known_biology.typed",
    "analysis.mechanism": "analysis.explain.roles",
    "analysis.paths": "analysis.explain.paths",
    "analysis.questions": "analysis.store",
    "analysis.robustness": "analysis.sensitivity.compute",
    "analysis.targets": "analysis.what_if.ranking",
    "analysis.words": "posterior.words",
    "cli.asking": "cli.answering",
    "cli.check_fit": "cli.analyses",
    "cli.explain": "cli.analyses",
    "cli.kept": "analysis.store",
    "cli.sensitivity": "cli.analyses",
    "cli.what_if": "cli.analyses",
    "data.cells": "data.parsing.cells",
    "data.cleaning": "data.preparation.cleaning",
    "data.genes": ("data.preparation.genes", "symbols.matching"),
    "data.grid": "data.parsing.grid",
    "data.header": "data.parsing.header",
    "data.matching": "data.preparation.matching",
    "data.matrix": "data.formats.matrix",
    "data.outcome": "data.preparation.outcome",
    "data.preparing": "data.preparation.preparing",
    "data.roles": "data.parsing.roles",
    "data.sample_sheet": "data.preparation.sample_sheet",
    "data.source": ("data.parsing.source", "data.parsing.archives"),
    "data.tables": "data.formats.tables",
    "data.text": "data.parsing.text",
    "data.transforms": "data.preparation.transforms",
    "data.vocabulary": "data.parsing.vocabulary",
    "export.beyond": "export.answers",
    "model.problem": ("model.study.columns",),
    "plots.beyond": ("analysis.what_if.figures", "analysis.explain.figures", "analysis.model_fit.figures"),
    "plots.beyond.interventions": "analysis.what_if.figures",
    "plots.beyond.mechanisms": "analysis.explain.figures",
    "plots.beyond.rows": "plots.rows",
    "plots.beyond.trust": "analysis.model_fit.figures",
    "sampling.ledger": "sampling.history",
    "sampling.teams": "sampling.coupling",
    "ui.beyond": (),
    "ui.beyond.kept": "ui.analyses.panels",
    "ui.beyond.known": "ui.known_biology",
    "ui.beyond.mechanism": "ui.analyses.panels",
    "ui.beyond.texts": "ui.analyses.blocks",
    "ui.beyond.trust": "ui.analyses.panels",
    "ui.beyond.what_if": "ui.what_if",
}

# By the module's released path, whether or not that has moved: {released name: "module:name"}.
NAMES: dict[str, dict[str, str]] = {
    "analysis": {name: f"known_biology:{name}" for name in ("KnownBiology", "parse_rules", "read_rules")},
    "analysis.digests": {
        "findings": "analysis.sensitivity.present:finding_texts",
        "pairs": "analysis.what_if.present:pair_texts",
        "paths": "analysis.explain.present:path_texts",
        "roles": "analysis.explain.present:role_texts",
        "targets": "analysis.what_if.present:target_texts",
    },
    "export.page": {"Answer": "analysis.blocks:Answer", "Bullets": "analysis.blocks:Bullets"},
    "model.problem": {"Problem": "model.study:Study", "checked_problem": "model.study:checked_study"},
    "sampling.ledger": {"Ledger": "sampling.history:History"},
    "plots.beyond": {"firmness": "analysis.sensitivity.figures:findings_in_refits"},
    "plots.beyond.trust": {"firmness": "analysis.sensitivity.figures:findings_in_refits"},
}

COMMANDS: dict[str, str] = {"check-fit": "model-fit"}

_PREFIX = "dagprobit."


def _homes(path: str) -> tuple[str, ...]:
    homes = MODULES.get(path, ())
    return (homes,) if isinstance(homes, str) else homes


def _add_names(module: ModuleType, path: str) -> None:
    own_lookup = vars(module).get("__getattr__")

    def look_up(name: str) -> Any:
        if name in NAMES.get(path, ()):
            home, _, present_name = NAMES[path][name].partition(":")
            return getattr(import_module(_PREFIX + home), present_name)
        for home in () if name.startswith("__") else _homes(path):
            if hasattr(found := import_module(_PREFIX + home), name):
                return getattr(found, name)
        if own_lookup:
            return own_lookup(name)
        raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")

    vars(module)["__getattr__"] = look_up


class _Moved:
    """Loads a module that has no file."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__.removeprefix(_PREFIX)
        if isinstance(home := MODULES[path], str) and path not in NAMES:
            sys.modules[module.__name__] = import_module(_PREFIX + home)  # itself, so that patching it takes effect
        else:
            _add_names(module, path)


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _add_names(module, module.__name__.removeprefix(_PREFIX))


class _Finder:
    def find_spec(self, name: str, folders: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if not name.startswith(_PREFIX):
            return None
        if (path := name.removeprefix(_PREFIX)) in MODULES:
            loader: Any = _Moved()
            return ModuleSpec(name, loader, is_package=any(other.startswith(f"{path}.") for other in MODULES))
        if path in NAMES and (spec := PathFinder.find_spec(name, folders)) and spec.origin:
            spec.loader = _WithOldNames(name, spec.origin)
            return spec
        return None


def install() -> None:
    """First in line: what is left of a moved package, such as its __pycache__, would otherwise be found instead."""
    sys.meta_path.insert(0, _Finder())
