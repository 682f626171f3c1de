"""The file of a saved run: a zip of NumPy arrays and a JSON header, without pickle. docs/python.md has the layout."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any, TypeVar

import networkx as nx
import numpy as np

from dagprobit import __version__
from dagprobit.errors import InputError
from dagprobit.files import replacing
from dagprobit.model.draws import Draws
from dagprobit.model.ordered import ordering
from dagprobit.model.rules import Rules
from dagprobit.model.study import Study
from dagprobit.sampling.chain import Start, generator
from dagprobit.sampling.history import History, Segment
from dagprobit.sampling.run import Checkpoint, run_rules
from dagprobit.sampling.settings import Settings, checked_settings

FORMAT_VERSION = 2  # a run on genes and outcome alone is written as version 1, which earlier releases open
MAX_BYTES = 4 << 30  # unpacked; a run within the limits on genes and samples stays well below
DRAW_TYPES = dict(zip(Draws._fields, ("i8", "i2", "i2", *["f8"] * 6), strict=True))
# Large, and little smaller for being compressed.
_UNCOMPRESSED = {"draws/weight", "draws/variance", "search/genes", "search/draws/covariate_slopes"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, ValueError, TypeError, RuntimeError)


Header = dict[str, Any]
Arrays = dict[str, np.ndarray]
Opened = TypeVar("Opened")


def encode(
    study: Study, settings: Settings, checkpoint: Checkpoint, seconds: float, stopped_by: str
) -> tuple[Header, Arrays]:
    history, positions = checkpoint.history, checkpoint.positions
    study_header, study_arrays = study.to_arrays()
    history_header, history_arrays = encode_history(history)
    header = {
        "format": "dagprobit",
        "format_version": FORMAT_VERSION if study.keywords() or checkpoint.graph_only else 1,
        "written_by": __version__,
        **study_header,
        "settings": asdict(settings),
        "seconds": seconds,
        "stopped_by": stopped_by,
        **history_header,
        "graph_only": checkpoint.graph_only,
        "chains": [
            {"threshold": start.threshold, "rng": start.rng_state, "outcome_rng": start.outcome_rng_state}
            for start in positions
        ],
    }
    arrays = {
        **study_arrays,
        "chains/edges": np.array([start.edges for start in positions]),
        "chains/slope": np.array([start.slope for start in positions]),
        "chains/knots": np.array([start.knots for start in positions]),
        **history_arrays,
        **{f"memory/{name}": values for name, values in checkpoint.memory.items()},
    }
    return header, arrays


def encode_history(history: History) -> tuple[Header, Arrays]:
    header = {
        "sweeps": history.sweeps,
        "draws_per_segment": history.draws_per_segment,
        "segments": [[segment.sweeps, segment.draws[0].size] for segment in history.segments],
    }
    return header, {
        **{f"draws/{name}": values for name, values in history.draws._asdict().items()},
        **{f"cells/{number}": segment.cells for number, segment in enumerate(history.segments)},
        **{f"sums/{number}": segment.sums for number, segment in enumerate(history.segments)},
    }


def write(path: str | Path | IO[bytes], header: Header, arrays: Arrays) -> None:
    target = replacing(path) if isinstance(path, str | Path) else nullcontext(path)
    with target as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("header.json", json.dumps(header, indent=1, default=str))
        for name, values in arrays.items():
            member = zipfile.ZipInfo(f"{name}.npy") if name in _UNCOMPRESSED else f"{name}.npy"
            with archive.open(member, "w", force_zip64=True) as stream:
                np.lib.format.write_array(stream, np.asarray(values), allow_pickle=False)


def read(path: str | Path | IO[bytes], assemble: Callable[[Header, Arrays], Opened]) -> Opened:
    """Whatever goes wrong in `assemble` is put down to the file."""
    name = path if isinstance(path, str | Path) else getattr(path, "name", "The file")
    if isinstance(path, str | Path) and not Path(path).is_file():
        raise InputError(f"There is no file {path}. Check its name and folder.")
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{name} unpacks to more than {MAX_BYTES >> 30} GB, which no saved run does.")
            header = json.loads(archive.read("header.json"))
            if header["format"] == "dagprobit" and header["format_version"] > FORMAT_VERSION:
                raise InputError(f"{name} was saved by a newer dagprobit ({header['written_by']}). Upgrade to open it.")
            arrays = {
                member.removesuffix(".npy"): np.load(io.BytesIO(archive.read(member)), allow_pickle=False)
                for member in archive.namelist()
                if member.endswith(".npy")
            }
        return assemble(header, arrays)
    except InputError:
        raise
    except (*_DAMAGE, AttributeError, ArithmeticError, MemoryError) as error:
        raise InputError(
            f"{name} is damaged, or is no saved dagprobit run. Open another copy, or run again."
        ) from error


def require(condition: Any) -> None:
    """Compiled code checks no index, so a file's arrays are checked here."""
    if not condition:
        raise ValueError("inconsistent arrays")


def decode(header: Header, arrays: Arrays) -> tuple[Study, Settings, Checkpoint, float, str]:
    study = Study.from_arrays(header | {"standardize": header["settings"]["standardize"]}, arrays)
    settings, p = checked_settings(*study.genes.shape, **header["settings"]), study.genes.shape[1]
    memory = {name.removeprefix("memory/"): values for name, values in arrays.items() if name.startswith("memory/")}
    require(all(np.isfinite(values).all() for values in memory.values()))
    graph_only = bool(header.get("graph_only"))
    has_equation = study.has_risk and not graph_only
    covariates, knots = (study.design.shape[1], len(ordering(study).start)) if has_equation else (0, 1)
    draws = _draws(arrays, study, covariates, knots)
    history = History(p, *decode_history(header, draws, arrays, settings.chains, (p + 1) ** 2))
    positions = _positions(header, arrays, run_rules(study, settings, graph_only), settings.chains)
    require(all((start.slope.shape, start.knots.shape) == ((p + covariates,), (knots,)) for start in positions))
    checkpoint = Checkpoint(history, positions, memory, graph_only)
    return study, settings, checkpoint, float(header["seconds"]), str(header["stopped_by"])


def _draws(arrays: Arrays, study: Study, covariates: int, knots: int) -> Draws:
    size, edges, p = len(arrays["draws/threshold"]), len(arrays["draws/weight"]), study.genes.shape[1]
    unused = [name for name in ("draws/covariate_slopes", "draws/knots") if not np.size(arrays.get(name, ()))]
    arrays = arrays | {name: np.zeros((size, 0)) for name in unused}
    draws = Draws(*(arrays[f"draws/{name}"].astype(kind, order="C") for name, kind in DRAW_TYPES.items()))
    shapes = [(size + 1,), (edges,), (edges,), (edges,), (size, p), (size,), (size,)]
    require([values.shape for values in draws] == [*shapes, (size, covariates), (size, knots if knots > 1 else 0)])
    require(size > 0 and draws.start[0] == 0 and draws.start[-1] == edges and draws.edge_counts.min() >= 0)
    gene, node = (draws.parent, draws.child) if study.has_risk else (draws.child, draws.parent)
    require(np.all((gene >= 0) & (gene < p) & (node >= 0) & (node <= p)))
    return draws


def decode_history(
    header: Header, draws: Draws, arrays: Arrays, chains: int, cell_count: int
) -> tuple[int, int, tuple[Segment, ...]]:
    """The fields of a `History` after its number of genes."""
    lengths, counts = np.array(header["segments"], np.int64).T
    require(counts.min() >= 0 and draws.size == chains * counts.sum())
    segments, firsts = [], np.arange(chains) * counts.sum()
    for number, (length, count) in enumerate(zip(lengths, counts, strict=True)):
        cells, sums = arrays[f"cells/{number}"].astype(np.int64), arrays[f"sums/{number}"].astype(float)
        require(length > 0 and sums.shape == (chains, len(cells)) and np.all((cells >= 0) & (cells < cell_count)))
        segments.append(Segment(int(length), cells, sums, tuple(draws.take(np.arange(i, i + count)) for i in firsts)))
        firsts = firsts + count
    require(header["sweeps"] >= lengths.sum() and header["draws_per_segment"] >= 1)
    return int(header["draws_per_segment"]), int(header["sweeps"]), tuple(segments)


def _positions(header: Header, arrays: Arrays, rules: Rules, chains: int) -> list[Start]:
    edges, slopes = arrays["chains/edges"].astype(bool), arrays["chains/slope"].astype(float)
    knots = arrays.get("chains/knots", np.zeros((chains, 1))).astype(float)
    require(edges.shape == (chains, *rules.free.shape) and np.all((edges == rules.required) | rules.free))
    require(np.isfinite(slopes).all() and np.isfinite(knots).all() and np.all(np.diff(knots) > 0))
    require(all(nx.is_directed_acyclic_graph(nx.DiGraph(np.argwhere(graph).tolist())) for graph in edges))
    starts = [
        Start(graph, slope, float(chain["threshold"]), own, chain["rng"], chain.get("outcome_rng"))
        for graph, slope, own, chain in zip(edges, slopes, knots, header["chains"], strict=True)
    ]
    for start in starts:
        generator(start.rng_state)
        generator(start.outcome_rng_state or start.rng_state)
    return starts
