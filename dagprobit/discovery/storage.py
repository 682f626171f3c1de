"""What a saved search holds beyond the file of its network: the whole matrix, the programmes, and its chains."""

from typing import Any

import numpy as np
import pandas as pd

from dagprobit.discovery.design import Design, Programmes
from dagprobit.discovery.sampler import Position
from dagprobit.discovery.search import Search, SearchHistory
from dagprobit.discovery.task import Task, checked_task
from dagprobit.model.draws import Draws
from dagprobit.model.ordered import ordering
from dagprobit.model.study import Study
from dagprobit.posterior.storage import (
    DRAW_TYPES,
    FORMAT_VERSION,
    Arrays,
    Header,
    decode_history,
    encode_history,
    require,
)
from dagprobit.sampling.chain import generator
from dagprobit.sampling.run import Checkpoint

_PREFIX = "search/"
_PER_CHAIN = {
    "parents": np.int64,
    "slopes": float,
    "axes": float,
    "predictor": float,
    "is_strong": bool,
    "thresholds": float,
}


def encode(whole: Study, task: Task, search: Search | None) -> tuple[Header, Arrays]:
    own, arrays = whole.to_arrays()
    own = {"whole": own | {"preparation": None}, "keywords": task.keywords()}  # the network's study has the preparation
    if search is not None:
        checkpoint, programmes = search.checkpoint, search.design.programmes
        positions: list[Any] = checkpoint.positions
        history_header, history_arrays = encode_history(checkpoint.history)
        own |= history_header | {"chains": [{"background": at.background, "rng": at.rng_state} for at in positions]}
        # Signs and rounding of eigenvectors differ between machines, so the programmes are kept and not found again.
        arrays |= history_arrays | {"programmes": programmes.scores, "strength": programmes.strength}
        arrays |= {f"memory/{name}": values for name, values in checkpoint.memory.items()}
        arrays |= {f"chains/{i}/{name}": getattr(at, name) for i, at in enumerate(positions) for name in _PER_CHAIN}
    return {"format_version": FORMAT_VERSION, "search": own}, {
        _PREFIX + name: values for name, values in arrays.items()
    }


def decode(header: Header, arrays: Arrays, network: Study, chains: int) -> tuple[Study, Task, Search | None]:
    own = header["search"]
    arrays = {name.removeprefix(_PREFIX): values for name, values in arrays.items() if name.startswith(_PREFIX)}
    whole = Study.from_arrays(own["whole"] | {"preparation": header["preparation"]}, arrays, limited=False)
    require(whole.genes.index.equals(network.genes.index) and whole.outcome_is == network.outcome_is)
    require(network.genes.columns.isin(whole.genes.columns).all())
    task = checked_task(whole, own["keywords"])
    if not whole.has_risk:
        return whole, task, None
    (samples, genes), knots = whole.genes.shape, len(ordering(whole).start)
    programmes = Programmes(arrays["programmes"].astype(np.float32, order="C"), arrays["strength"].astype(float))
    require(programmes.scores.shape == (len(programmes.strength), samples) and np.all(programmes.strength > 0))
    design = Design(whole, programmes)
    draws = _draws(arrays, genes, len(design.basis), knots)
    history = SearchHistory(genes, *decode_history(own, draws, arrays, chains, genes))
    positions: list[Any] = [
        Position(
            **{name: arrays[f"chains/{i}/{name}"].astype(kind) for name, kind in _PER_CHAIN.items()},
            background=float(chain["background"]),
            rng_state=dict(generator(chain["rng"]).bit_generator.state),
        )
        for i, chain in enumerate(own["chains"])
    ]
    required = task.parents_by_rule(whole, "required")
    is_allowed = np.ones(genes, bool)
    is_allowed[task.parents_by_rule(whole, "forbidden")] = False
    for at in positions:
        shapes = [at.parents.shape, (len(design.basis),), (samples,), (len(design.basis),), (knots,)]
        require([getattr(at, name).shape for name in list(_PER_CHAIN)[1:]] == shapes and at.background > 0)
        require(pd.Index(at.parents).is_unique and np.all(at.parents >= 0) and is_allowed[at.parents].all())
        require(np.array_equal(at.parents[: len(required)], required) and np.all(np.diff(at.thresholds) > 0))
        require(design.adjustment.adjusted(at.parents[len(required) :]).any(axis=1).all())
    memory = {name: arrays[f"memory/{name}"].astype(float) for name in ("estimates", "information")}
    require(len(positions) == chains and memory["estimates"].shape == (genes,) and memory["information"] > 0)
    require(all(np.isfinite(values).all() for name, values in arrays.items() if name.startswith(("chains", "memory"))))
    return whole, task, Search(design, Checkpoint(history, positions, memory))


def _draws(arrays: Arrays, genes: int, axes: int, knots: int) -> Draws:
    kinds = DRAW_TYPES | {"parent": "i4"}
    draws = Draws(*(arrays[f"draws/{name}"].astype(kind, order="C") for name, kind in kinds.items()))
    size, edges = draws.size, len(draws.weight)
    shapes = [(size + 1,), (edges,), (edges,), (edges,), (size, 1), (size,), (size,), (size, axes), (size, knots)]
    require([values.shape for values in draws] == shapes and np.all((draws.parent >= 0) & (draws.parent < genes)))
    require(size > 0 and draws.start[0] == 0 and draws.start[-1] == edges and draws.edge_counts.min() >= 0)
    return draws
