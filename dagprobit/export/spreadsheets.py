"""Tables as CSV files and as an Excel workbook."""

import io
import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from dagprobit.discovery.roles import ROLES
from dagprobit.export.paragraph import facts, methods
from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import with_labels
from dagprobit.posterior.sentences import caveat, convergence_warning

LEAST_PROBABILITY = 0.01  # of an edge in the list of edges; the matrix has them all
MOST_CELLS = 100_000  # of a matrix in the workbook, which takes about a second to write so many
MOST_ROWS = 5_000
SEARCH = {
    "drivers: probability": "The probability that the gene acts directly on the outcome, among all genes of the matrix",
    "set": "Genes with the same number cannot be told apart. One of them acts, with a probability of 95% or more",
    "coefficient": "The gene's effect on the latent outcome per standard deviation, if it acts",
    "association, q_value": "The gene's z against the outcome, given the covariates, and its false discovery rate",
    **{f"role: {role}": meaning for role, meaning in ROLES.items()},
}
EFFECTS = {
    "risk_difference": "The risk with the gene set to high_level, less the risk with it set to low_level",
    "lower, upper": "The 95% credible interval of risk_difference",
    "p_raises, p_lowers, p_none": "The probability that more of the gene raises the risk, lowers it, or does nothing",
    "p_direct": "The probability that the gene acts on the outcome directly",
    "low_level, high_level": "The gene's 10th and 90th percentiles, or its extremes if those are equal",
    "risk_low, risk_high": "The risk at those two levels",
}
RESPONSES = {
    "change": "What the event does to the gene over all paths, in the units of the data",
    "lower, upper": "The 95% credible interval of change",
    "direct_change, observed_change": "The direct part of change, and the plain difference of events and controls",
    "p_raises, p_lowers, p_none": "The probability that the event raises the gene, lowers it, or does nothing",
    "p_direct, p_indirect": "The probability that the gene responds directly, and that it does only through others",
}
MEANINGS = {
    "probability, reverse, either": "The probability of the edge parent → child, of the opposite edge, and of a link",
    "error": "The Monte Carlo standard error of probability",
    "weight": "The mean coefficient where the edge is present, in the units of the data",
    "assumed": "Whether the edge was required, and so not learned from the data",
    "settled": "Whether the chains agree on the row, so that it can be used even if the run has not converged",
    "rhat, ess": "Agreement between the chains, and effective sample size",
}
_FORMULA = re.compile(r"\s*[=+\-@].|[\t\r]", re.DOTALL)
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def tables(posterior: Posterior) -> dict[str, pd.DataFrame]:
    """By file name. The index of each is its first column; a matrix is a table whose columns have a name."""
    study = posterior.study
    name, by_gene = ("effects", posterior.effects()) if study.has_risk else ("responses", posterior.responses())
    own = {name: by_gene.assign(settled=by_gene.index.isin(posterior.diagnostics().settled_effects))}
    if study.has_risk and study.covariates is not None:
        own["covariate_effects"] = posterior.covariate_effects()
    return own | {
        "edges": posterior.edges(above=LEAST_PROBABILITY).set_index("parent"),
        "edge_probabilities": posterior.edge_probabilities(),
        "convergence": posterior.diagnostics().table.set_index("quantity"),
    }


def csv_file(table: pd.DataFrame, posterior: Posterior) -> bytes:
    """UTF-8 with a byte-order mark, by which Excel knows it.

    A table gains the column `run_status`. A matrix stays all numbers, and says "not converged" in its corner instead.
    Text that a spreadsheet would run as a formula gets an apostrophe in front, as CSV has no other way to mark text.
    """
    table, converged = _with_symbols(_indexed(table), posterior), posterior.diagnostics().converged
    if table.columns.name is None:
        table["run_status"] = "converged" if converged else "not converged"
    elif not converged:
        table.index = table.index.rename(f"{table.index.name} (not converged)")
    for column, kind in table.dtypes.items():
        if not pd.api.types.is_numeric_dtype(kind):
            table[column] = table[column].map(_inert)
    table = table.rename(index=_inert, columns=_inert).rename_axis(_inert(table.index.name))
    return table.to_csv(lineterminator="\r\n").encode("utf-8-sig")


def _indexed(table: pd.DataFrame) -> pd.DataFrame:
    """A copy whose index is worth a column: mere row numbers give way to the first column."""
    is_numbered = table.index.name is None and pd.api.types.is_integer_dtype(table.index)
    return table.set_index(table.columns[0]) if is_numbered and table.shape[1] else table.copy()


def _with_symbols(table: pd.DataFrame, posterior: Posterior) -> pd.DataFrame:
    """Where the genes have ids for names, a table with a row per gene gains their symbols."""
    if table.index.name != "gene" or (symbols := with_labels(posterior, table.index)).equals(table.index):
        return table
    return table.assign(symbol=symbols)


def _inert(value: Any) -> Any:
    is_formula = isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value)
    return f"'{value}" if is_formula else value


def workbook(tables: Mapping[str, pd.DataFrame], posterior: Posterior) -> bytes:
    """A worksheet for each table, and a last one about the run. Names are stored as text, exactly."""
    buffer, warning = io.BytesIO(), convergence_warning(posterior)
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        looks = {
            "heading": book.add_format({"bold": True, "bottom": 1}),
            "number": book.add_format({"num_format": "0.000"}),
            "warning": book.add_format({"bold": True, "font_color": "#B34700"}),
            "key": book.add_format({"bold": True, "valign": "top"}),
            "prose": book.add_format({"text_wrap": True, "valign": "top"}),
        }
        about = {"Verdict": posterior.diagnostics().verdict, **facts(posterior)}
        taken = {"about"}
        for name, table in tables.items():
            if table.columns.name is not None and table.size > MOST_CELLS:
                about[name] = "This matrix is too large for a worksheet. It is in the CSV file of the same name."
            else:
                if len(table) > MOST_ROWS:
                    about[name] = f"The worksheet has the first {MOST_ROWS:,} rows, and the CSV file has them all."
                table = table.head(MOST_ROWS)
                shown = _with_symbols(_indexed(table), posterior)
                _write_table(book.add_worksheet(_sheet_name(name, taken)), shown, warning, looks)
        sheet = book.add_worksheet("about")
        sheet.set_column(0, 0, 30)
        sheet.set_column(1, 1, 110)
        about |= {"Methods": methods(posterior), "Assumptions": caveat(posterior)}
        about |= (EFFECTS if posterior.study.has_risk else RESPONSES) | MEANINGS
        about |= SEARCH if posterior.is_search else {}
        for row, (key, text) in enumerate(about.items()):
            sheet.write_string(row, 0, key, looks["key"])
            sheet.write_string(row, 1, text, looks["prose"])
    return buffer.getvalue()


def _sheet_name(name: str, taken: set[str]) -> str:
    """Excel allows 31 characters, bans a few, and ignores case."""
    stem = re.sub(r"[^\w -]", "_", name)[:27] or "table"
    chosen, copies = stem, 1
    while chosen.casefold() in taken:
        copies += 1
        chosen = f"{stem} {copies}"
    taken.add(chosen.casefold())
    return chosen


def _write_table(sheet: Any, table: pd.DataFrame, warning: str, looks: Mapping[str, Any]) -> None:
    top = int(bool(warning))
    if warning:
        sheet.write_string(0, 0, warning, looks["warning"])
    corner = table.index.name or ""
    corner = corner if table.columns.name is None else f"{corner} (row), {table.columns.name} (column)"
    for column, heading in enumerate(map(str, [corner, *table.columns])):
        sheet.write_string(top, column, heading, looks["heading"])
        sheet.set_column(column, column, min(40, max(len(heading) + 2, 10 if column else 16)))
    # Cell by cell and by type, because XlsxWriter's own `write` takes some text for a formula or a link.
    for row, values in enumerate(table.itertuples(name=None), top + 1):
        for column, value in enumerate(values):
            if isinstance(value, bool | np.bool_):
                sheet.write_boolean(row, column, bool(value))
            elif isinstance(value, Real) and math.isfinite(value):
                sheet.write_number(row, column, value, looks["number"] if isinstance(value, float) else None)
            elif not pd.isna(value):
                sheet.write_string(row, column, str(value))
    sheet.freeze_panes(top + 1, 1)
