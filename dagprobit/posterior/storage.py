"""The file of a saved run: a zip of NumPy arrays and a JSON header, without pickle. docs/python.md has the layout."""

import io
import json
import zipfile
import zlib
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import networkx as nx
import numpy as np

from dagprobit import __version__
from dagprobit.errors import InputError
from dagprobit.files import replacing
from dagprobit.model.draws import Draws
from dagprobit.model.rules import build_rules
from dagprobit.model.study import Study
from dagprobit.sampling.chain import Start
from dagprobit.sampling.history import History, Segment
from dagprobit.sampling.run import Checkpoint
from dagprobit.sampling.settings import Settings, checked_settings

FORMAT_VERSION = 2  # a run on genes and outcome alone is written as version 1, which earlier releases open
MAX_BYTES = 4 << 30  # unpacked; a run within the limits on genes and samples stays well below
DRAW_TYPES = dict(zip(Draws._fields, ("i8", "i2", "i2", "f8", "f8", "f8", "f8"), strict=True))
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, ValueError, TypeError, RuntimeError)


def write(
    path: str | Path | IO[bytes],
    study: Study,
    settings: Settings,
    checkpoint: Checkpoint,
    seconds: float,
    stopped_by: str,
) -> None:
    history, positions = checkpoint.history, checkpoint.positions
    study_header, study_arrays = study.to_arrays()
    header = {
        "format": "dagprobit",
        "format_version": FORMAT_VERSION if study.keywords() else 1,
        "written_by": __version__,
        **study_header,
        "settings": asdict(settings),
        "seconds": seconds,
        "stopped_by": stopped_by,
        "sweeps": history.sweeps,
        "draws_per_segment": history.draws_per_segment,
        "segments": [[segment.sweeps, segment.draws[0].size] for segment in history.segments],
        "chains": [{"threshold": start.threshold, "rng": start.rng_state} for start in positions],
    }
    arrays = {
        **study_arrays,
        "chains/edges": np.array([start.edges for start in positions]),
        "chains/slope": np.array([start.slope for start in positions]),
        **{f"draws/{name}": values for name, values in history.draws._asdict().items()},
        **{f"memory/{name}": values for name, values in checkpoint.memory.items()},
        **{f"cells/{number}": segment.cells for number, segment in enumerate(history.segments)},
        **{f"sums/{number}": segment.sums for number, segment in enumerate(history.segments)},
    }
    target = replacing(path) if isinstance(path, str | Path) else nullcontext(path)
    with target as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("header.json", json.dumps(header, indent=1, default=str))
        for name, values in arrays.items():
            is_noise = name in ("draws/weight", "draws/variance")  # large, and no smaller for being compressed
            member = zipfile.ZipInfo(f"{name}.npy") if is_noise else f"{name}.npy"
            with archive.open(member, "w", force_zip64=True) as stream:
                np.lib.format.write_array(stream, np.asarray(values), allow_pickle=False)


def read(path: str | Path | IO[bytes]) -> tuple[Study, Settings, Checkpoint, float, str]:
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
        return _assemble(header, arrays)
    except InputError:
        raise
    except (*_DAMAGE, AttributeError, ArithmeticError, MemoryError) as error:
        raise InputError(
            f"{name} is damaged, or is no saved dagprobit run. Open another copy, or run again."
        ) from error


def _require(condition: Any) -> None:
    """Compiled code checks no index, so a file's arrays are checked here."""
    if not condition:
        raise ValueError("inconsistent arrays")


def _assemble(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> tuple[Study, Settings, Checkpoint, float, str]:
    study = Study.from_arrays(header | {"standardize": header["settings"]["standardize"]}, arrays)
    settings, p = checked_settings(*study.genes.shape, **header["settings"]), study.genes.shape[1]
    memory = {name.removeprefix("memory/"): values for name, values in arrays.items() if name.startswith("memory/")}
    _require(all(np.isfinite(values).all() for values in memory.values()))
    checkpoint = Checkpoint(_history(header, arrays, p, settings.chains), _positions(header, arrays, settings), memory)
    return study, settings, checkpoint, float(header["seconds"]), str(header["stopped_by"])


def _history(header: dict[str, Any], arrays: dict[str, np.ndarray], p: int, chains: int) -> History:
    draws = Draws(*(arrays[f"draws/{name}"].astype(kind, order="C") for name, kind in DRAW_TYPES.items()))
    lengths, counts = np.array(header["segments"], np.int64).T
    size, edges = chains * counts.sum(), len(draws.weight)
    shapes = [(size + 1,), (edges,), (edges,), (edges,), (size, p), (size,), (size,)]
    _require(size > 0 and counts.min() >= 0 and [values.shape for values in draws] == shapes)
    _require(draws.start[0] == 0 and draws.start[-1] == edges and draws.edge_counts.min() >= 0)
    _require(np.all((draws.parent >= 0) & (draws.parent < p) & (draws.child >= 0) & (draws.child <= p)))
    segments, firsts = [], np.arange(chains) * counts.sum()
    for number, (length, count) in enumerate(zip(lengths, counts, strict=True)):
        cells, sums = arrays[f"cells/{number}"].astype(np.int64), arrays[f"sums/{number}"].astype(float)
        _require(length > 0 and sums.shape == (chains, len(cells)) and np.all((cells >= 0) & (cells < p * (p + 1))))
        segments.append(Segment(int(length), cells, sums, tuple(draws.take(np.arange(i, i + count)) for i in firsts)))
        firsts = firsts + count
    _require(header["sweeps"] >= lengths.sum() and header["draws_per_segment"] >= 1)
    return History(p, int(header["draws_per_segment"]), int(header["sweeps"]), tuple(segments))


def _positions(header: dict[str, Any], arrays: dict[str, np.ndarray], settings: Settings) -> list[Start]:
    edges, slopes = arrays["chains/edges"].astype(bool), arrays["chains/slope"].astype(float)
    rules = build_rules(header["names"], settings.forbidden, settings.required, settings.tiers)
    nodes = len(rules.free)
    _require(edges.shape == (settings.chains, nodes, nodes) and slopes.shape == (settings.chains, nodes - 1))
    _require(np.isfinite(slopes).all() and np.all((edges == rules.required) | rules.free))
    _require(all(nx.is_directed_acyclic_graph(nx.DiGraph(np.argwhere(graph).tolist())) for graph in edges))
    starts = [
        Start(graph, slope, float(chain["threshold"]), chain["rng"])
        for graph, slope, chain in zip(edges, slopes, header["chains"], strict=True)
    ]
    for start in starts:
        np.random.default_rng(0).bit_generator.state = start.rng_state
    return starts
