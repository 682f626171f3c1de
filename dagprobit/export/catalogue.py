"""The list of a run's files."""

import io
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import PurePosixPath

import pandas as pd
import plotly.graph_objects as go

from dagprobit import plots
from dagprobit.export import graphs, spreadsheets
from dagprobit.export.drawing import FORMS, draw_ahead, image
from dagprobit.export.page import Section
from dagprobit.export.repeating import RUN_FILE, script
from dagprobit.export.reporting import report, sections
from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import gene_meant

RUN_SUFFIX = PurePosixPath(RUN_FILE).suffix
MIME_TYPES = {
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".html": "text/html",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".graphml": "application/xml",
    ".dot": "text/vnd.graphviz",
    ".txt": "text/plain",
    ".py": "text/x-python",
}
FigureMaker = Callable[[], go.Figure]


@dataclass(frozen=True)
class Export:
    """One file."""

    path: str  # inside the output folder, with forward slashes
    group: str  # "run", "report", "table", "graph" or "figure"
    label: str  # plain text
    make: Callable[[], bytes]
    begin: Callable[[], None] = lambda: None  # for a caller that will soon make many files

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name

    @property
    def mime(self) -> str:
        return MIME_TYPES.get(PurePosixPath(self.path).suffix, "application/octet-stream")


@dataclass(frozen=True)
class Extras:
    """Further results to export with a run. The keys become file names."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    figures: Mapping[str, FigureMaker] = field(default_factory=dict)
    sections: Sequence[Section] = ()
    script: Sequence[str] = ()  # further lines of the repeat script


def file_stem(name: str) -> str:
    """A name made safe for a file on any system: it can name no folder, device or hidden file."""
    stem = re.sub(r"[^\w-]+", "_", name).strip("_-")[:60] or "unnamed"
    return f"{stem}_" if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem, re.IGNORECASE) else stem


def saved_run(posterior: Posterior) -> bytes:
    """The file that `dagprobit.load` opens."""
    posterior.save(buffer := io.BytesIO())
    return buffer.getvalue()


def figures(posterior: Posterior, threshold: float = 0.5, curves: Sequence[str] = ()) -> dict[str, FigureMaker]:
    """By file name. `effect_curve` is for the gene with the largest effect, and `curves` names further genes."""
    makers: dict[str, FigureMaker] = {
        "edge_heatmap": partial(plots.edge_heatmap, posterior),
        "network": partial(plots.network_graph, posterior, threshold),
        "traces": partial(plots.traces, posterior),
        "chain_agreement": partial(plots.chain_agreement, posterior),
    }
    if not posterior.study.has_risk:
        return makers
    makers |= {
        "effect_boxplots": partial(plots.effect_boxplots, posterior),
        "risk_differences": partial(plots.risk_differences, posterior),
        "effect_curve": lambda: plots.effect_curve(posterior, posterior.effects().index[0]),
    }
    if posterior.study.time is not None:
        makers["risk_over_time"] = lambda: plots.gene_over_time(posterior, posterior.effects().index[0])
    for gene in dict.fromkeys(gene_meant(posterior, typed) for typed in curves):
        name = file_stem(f"effect_curve_{file_stem(gene)[:40]}")
        while name.casefold() in map(str.casefold, makers):
            name += "_2"
        makers[name] = partial(plots.effect_curve, posterior, gene)
    return makers


def exports(
    posterior: Posterior, threshold: float = 0.5, curves: Sequence[str] = (), extras: Extras | None = None
) -> list[Export]:
    """Every file of a run. The saved run is first, since all others can be made again from it."""
    more = extras or Extras()
    posterior.median_dag(threshold)  # refuses a bad threshold now, not half-way through the files
    tables = spreadsheets.tables(posterior) | dict(more.tables)

    def whole_report() -> bytes:
        return report(posterior, sections(posterior, threshold, curves, more.sections))

    found = [
        Export(RUN_FILE, "run", "The saved run, with its data", partial(saved_run, posterior)),
        Export("repeat.py", "run", "A Python script that repeats the run", partial(script, posterior, more.script)),
        Export("tables.xlsx", "table", "All tables, for Excel", partial(spreadsheets.workbook, tables, posterior)),
    ]
    for name, table in tables.items():
        make = partial(spreadsheets.csv_file, table, posterior)
        found.append(Export(f"{file_stem(name)}.csv", "table", _label(name), make))
    for path, label, write in (
        ("network.graphml", "GraphML, for Cytoscape", graphs.graphml),
        ("network.dot", "DOT, for Graphviz", graphs.dot),
        ("network.dagitty.txt", "Model code, for dagitty", graphs.dagitty),
    ):
        found.append(Export(path, "graph", label, partial(write, posterior, threshold)))
    found.append(Export("report.html", "report", "The report, with a methods paragraph", whole_report))
    for name, maker in (figures(posterior, threshold, curves) | dict(more.figures)).items():
        once = cache(maker)
        begin = cache(partial(_begin, once))
        for form in FORMS:
            make = partial(_draw, once, form)
            found.append(Export(f"figures/{file_stem(name)}.{form}", "figure", _label(name), make, begin))
    return found


def _label(name: str) -> str:
    return name[:1].upper() + name[1:].replace("_", " ")


def _begin(maker: FigureMaker) -> None:
    draw_ahead(maker())


def _draw(maker: FigureMaker, form: str) -> bytes:
    return image(maker(), form)
