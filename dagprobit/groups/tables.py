"""From the draws of both parts to the tables of a comparison."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from dagprobit.groups.equations import Equations
from dagprobit.groups.membership import Grouped
from dagprobit.groups.outcome import OutcomeDraws
from dagprobit.model.draws import Draws, spaced_indices, with_outcome
from dagprobit.model.effects import downstream_changes, single_effects
from dagprobit.posterior.interventions import CONTRAST

TAILS = (0.025, 0.975)
RARE_LINK = 0.05
MOST_SAMPLES = 256  # of a group, that its risk is averaged over


def differences(grouped: Grouped, equations: Equations, outcome: OutcomeDraws | None) -> pd.DataFrame:
    genes = grouped.study.genes.shape[1]
    own = outcome.differs.any(axis=1).mean() if outcome and outcome.is_compared else np.nan
    columns = {
        "p_differs": np.append(equations.differs[:, :genes].mean(axis=0), own),
        "p_noise_differs": np.append(equations.noise_differs[:, :genes].mean(axis=0), np.nan),
    }
    return pd.DataFrame(columns, pd.Index(grouped.study.names, name="gene"))


def _open_nodes(grouped: Grouped) -> np.ndarray:
    """Groups × nodes: False where the experiments cut all arrows into the node."""
    return ~np.pad(grouped.always_set, ((0, 0), (0, 1)))


def links(
    grouped: Grouped, graphs: Draws, equations: Equations, outcome: OutcomeDraws | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The links, and their coefficients in each group."""
    study, nodes = grouped.study, len(grouped.study.names)
    cells = graphs.parent.astype(np.int64) * nodes + graphs.child
    differs, weights = equations.edge_differs, equations.weights
    if outcome:
        draw, gene = np.nonzero(outcome.slopes.any(axis=0))
        cells, differs = np.append(cells, gene * nodes + nodes - 1), np.append(differs, outcome.differs[draw, gene])
        weights = np.hstack([weights, outcome.slopes[:, draw, gene]])
    present, differing = (np.bincount(cells, of, nodes**2).reshape(nodes, -1) / graphs.size for of in (None, differs))
    either, is_likelier = present + present.T, (present > present.T) | np.triu(present == present.T)
    parent, child = np.nonzero(is_likelier & (either >= RARE_LINK))
    names = np.array(study.names, object)
    table = pd.DataFrame({"parent": names[parent], "child": names[child]})
    for column, values in {"probability": present, "either": either, "p_differs": differing + differing.T}.items():
        table[column] = np.minimum(values[parent, child], 1)
    table = table.sort_values(["p_differs", "either"], ascending=False, kind="stable")
    is_open = _open_nodes(grouped)
    scale, edges, rows = study.node_scale, pd.Series(cells).groupby(cells).indices, []
    for u, v in zip(parent[table.index], child[table.index], strict=True):
        acting = weights[:, edges[u * nodes + v]] * is_open[:, v, None]
        for label, drawn in zip(grouped.labels, acting * scale[v] / scale[u], strict=True):
            rows.append([names[u], names[v], label, *np.quantile(drawn, (0.5, *TAILS))])
    coefficients = pd.DataFrame(rows, columns=["parent", "child", "group", "weight", "lower", "upper"])
    return table.reset_index(drop=True), coefficients


def effects(grouped: Grouped, graphs: Draws, equations: Equations, outcome: OutcomeDraws | None) -> pd.DataFrame:
    study, parts, totals = grouped.study, [], []
    if study.has_risk and outcome is None:
        return pd.DataFrame(columns=["gene", "group", "effect", "lower", "upper", "p_raises", "p_lowers", "p_differs"])
    for number, (label, is_open) in enumerate(zip(grouped.labels, _open_nodes(grouped), strict=True)):
        weights, slopes = equations.weights[number], None if outcome is None else outcome.slopes[number]
        totals.append(own := _totals(graphs._replace(weight=weights), slopes, len(study.scale)))
        if not is_open.all():  # an experiment is no difference in wiring, so `totals` keeps the arrows that it cuts
            own = _totals(graphs._replace(weight=weights * is_open[graphs.child]), slopes, len(study.scale))
        if outcome is None:
            drawn = own * study.scale / study.node_scale[-1]
        else:
            drawn = _risk_differences(grouped, number, own, outcome)
        lower, upper = np.quantile(drawn, TAILS, axis=0)
        columns = {"gene": study.genes.columns, "group": label, "effect": drawn.mean(axis=0), "lower": lower}
        signs = {"p_raises": (own > 0).mean(axis=0), "p_lowers": (own < 0).mean(axis=0)}
        parts.append(pd.DataFrame(columns | {"upper": upper} | signs))
    table = pd.concat(parts)
    table["p_differs"] = np.tile((np.ptp(totals, axis=0) > 0).mean(axis=0), len(parts))
    size = table["effect"].abs().groupby(level=0).max()
    return table.loc[size.sort_values(ascending=False, kind="stable").index].reset_index(drop=True)


def _totals(graphs: Draws, slopes: np.ndarray | None, genes: int) -> np.ndarray:
    """Draws × genes: the total effect on an outcome with these slopes, or without any the response to the outcome."""
    if slopes is None:
        return downstream_changes(graphs, np.array([genes]), np.ones(1))[:, :-1]
    return single_effects(with_outcome(graphs, slopes, np.zeros(graphs.size)))[0]


def _risk_differences(grouped: Grouped, number: int, totals: np.ndarray, outcome: OutcomeDraws) -> np.ndarray:
    """Draws × genes. Setting a gene to x moves a sample's latent value by t (x − its own level), and all else stays."""
    study, members = grouped.study, grouped.members[number]
    untouched = members & ~study.is_set.any(axis=1)  # where another gene was set, the paths through it are cut
    rows = np.flatnonzero(untouched if untouched.any() else members)
    rows = rows[spaced_indices(len(rows), MOST_SAMPLES)]
    margins, found = outcome.coefficients @ outcome.columns[rows].T - outcome.threshold[:, None], np.zeros_like(totals)
    for gene, levels in enumerate(study.levels.T):
        acts, contrast = totals[:, gene] != 0, np.quantile(levels, CONTRAST)
        low, high = (ndtr(margins[acts] + np.outer(totals[acts, gene], x - levels[rows])) for x in contrast)
        found[acts, gene] = (high - low).mean(axis=1)
    return found
