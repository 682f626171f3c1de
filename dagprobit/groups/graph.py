"""The genes' graph in groups: the plain sampler's block moves, on tables that hold the groups' score."""

import math

import numpy as np

from dagprobit.groups.membership import Grouped
from dagprobit.groups.scores import Families, GroupModel, group_model, mix_states, new_families, weigh_states
from dagprobit.model.algebra import row
from dagprobit.model.compiled import entry, kernel
from dagprobit.model.rules import Rules
from dagprobit.model.scores import GeneModel, gene_model
from dagprobit.sampling import wide
from dagprobit.sampling.auto import AutoSampler, Workspace
from dagprobit.sampling.chain import Start
from dagprobit.sampling.graph import Graph
from dagprobit.sampling.moves.block import new_block
from dagprobit.sampling.moves.whole import prepare_whole
from dagprobit.sampling.plan import LARGEST_BLOCK, TABLE_WIDTH
from dagprobit.sampling.settings import Settings
from dagprobit.sampling.tables import (
    TableRoom,
    Tables,
    draw_candidates,
    new_table_room,
    regress_on_subsets,
    residual_slot,
    store_weights,
)

SWEEPS_PER_TABLE = 2  # a table costs several plain ones, and stays right while only blocks move


def graph_models(grouped: Grouped, settings: Settings, rules: Rules) -> tuple[GeneModel, GroupModel]:
    """The model of the pooled samples, and what the groups add to it."""
    study, members = grouped.study, grouped.members
    levels, design = study.graph_levels, study.design.to_numpy()
    is_set = np.pad(study.is_set, ((0, 0), (0, 0 if study.has_risk else 1)))
    own_design = np.hstack([members.T, *(design * rows[:, None] for rows in members)])
    pooled = gene_model(levels, settings.prior, rules, own_design, is_set)
    return pooled, group_model(levels, design, is_set, members, settings.g)


class GroupSampler(AutoSampler):
    """With few genes all moves share one set of tables over all parents. With more, each chain redraws its own."""

    def __init__(self, pooled: GeneModel, model: GroupModel, starts: list[Start]) -> None:
        super().__init__(pooled, None, starts, {})
        self.model, self.is_whole = model, len(self.whole.block.members) > 0
        self.families = [new_families(model.scatter.shape[1], 1 << TABLE_WIDTH) for _ in starts]
        if self.is_whole:
            tables = self.whole.tables
            self.workspaces = [
                own._replace(tables=tables, block=new_block(LARGEST_BLOCK, tables.candidates.shape[1]))
                for own in self.workspaces
            ]

    def _make_plans(self) -> None:
        super()._make_plans()
        # Markov-equivalent graphs no longer score alike, so no edge may be turned unscored.
        self.plan = self.plan._replace(tables_given=True, sure_pairs=self.plan.sure_pairs[:0])

    def prepare(self) -> None:
        if self.is_whole:
            width = self.whole.tables.candidates.shape[1]
            workspace = self.workspaces[0]._replace(table_room=new_table_room(width))
            self._fill(0, workspace, new_families(self.model.scatter.shape[1], 1 << width))
            prepare_whole(self.genes, self.chains[0].graph, self.whole, tables_given=True)
        else:
            self._fill(0, self.workspaces[0], self.families[0])
        super()._sweep(0, 0, 0, 1)

    def _sweep(self, chain: int, first: int, last: int, thin: int) -> int:
        if not self.is_whole:
            if first % SWEEPS_PER_TABLE == 0:
                self._fill(chain, self.workspaces[chain], self.families[chain])
            last = min(last, first - first % SWEEPS_PER_TABLE + SWEEPS_PER_TABLE)
        return super()._sweep(chain, first, last, thin)

    def _fill(self, chain: int, workspace: Workspace, families: Families) -> None:
        state = (self.chains[chain].graph, workspace.tables, workspace.table_room, families)
        offer = (not self.is_whole, self.plan.ranked, self.plan.chance, self.rngs[chain])
        _fill_tables(self.genes, self.model, *state, *offer)


@entry
def _fill_tables(
    pooled: GeneModel,
    model: GroupModel,
    graph: Graph,
    tables: Tables,
    room: TableRoom,
    families: Families,
    redraws: bool,
    ranked: np.ndarray,
    chance: np.ndarray,
    rng: np.random.Generator,
) -> None:
    for gene in range(len(graph.degree)):
        if redraws:
            draw_candidates(graph, tables, room, gene, ranked[gene], chance[gene], rng)
        _fill_table(pooled, model, graph, tables, room, families, gene)


@kernel
def _fill_table(
    pooled: GeneModel, model: GroupModel, graph: Graph, tables: Tables, room: TableRoom, families: Families, gene: int
) -> None:
    rows, groups, count, kept = pooled.group[gene], model.scatter.shape[1], 1 << tables.width[gene], 0
    found = room.minors[residual_slot(tables.width[gene]) :]
    for j in range(groups + 1):  # the pooled samples last, whose determinants then stay in the room
        scatter = model.scatter[rows, j] if j < groups else pooled.scatter[rows]
        kept, of_kept = regress_on_subsets(scatter, pooled.g, graph, tables, room, gene), 0.0
        for i in range(kept):
            of_kept += 2 * math.log2(graph.factor[row(i) + i])
        residual, log_determinant = families.residual[j], families.log_determinant[j]
        for s in range(count):
            residual[s] = max(found[s], pooled.g / groups)
        for s in range(count):  # with the candidates' boosts, which are the same in all groups and cancel
            log_determinant[s] = of_kept - 2 * wide.log2(room.weight[s])
    for s in range(count):
        families.size[s] = kept + wide.bit_count(s)
    weigh_states(pooled, model, rows, families, count)
    mix_states(families.states, count, found)
    for s in range(count):
        found[s] += pooled.constant[rows, families.size[s]] * (1 / wide.LN_2)
    store_weights(tables, room, gene)
