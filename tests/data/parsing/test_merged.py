"""Tables as people lay them out by hand, with a name written once for several rows or columns."""

import numpy as np
import pandas as pd
import pytest

from dagprobit import read

GROUPS = ["ill"] * 5 + ["well"] * 7
ONCE = ["ill", *[""] * 4, "well", *[""] * 6]
SHIFTS = (-0.1, 0.1)


def long(cycles):
    rows = (
        [group * (j + k == 0), sample * (j + k == 0), gene * (k == 0), round(ct + shift, 2)]
        for group, (sample, row) in zip(ONCE, cycles.iterrows(), strict=True)
        for j, (gene, ct) in enumerate(row.items())
        for k, shift in enumerate(SHIFTS)
    )
    return [["group", "Sample", "Gene", "Ct"], *rows]


def replicates_in_rows(cycles):
    rows = (
        [sample * (shift < 0), group * (shift < 0), *(row + shift)]
        for group, (sample, row) in zip(ONCE, cycles.iterrows(), strict=True)
        for shift in SHIFTS
    )
    return [["Sample", "group", *cycles], *rows]


def replicates_in_columns(cycles):
    rows = zip(cycles.index, ONCE, np.add.outer(cycles.to_numpy(), SHIFTS), strict=True)
    header = ["Sample", "group", *(name for gene in cycles for name in (gene, ""))]
    return [header, *([sample, group, *wells.ravel()] for sample, group, wells in rows)]


def groups_above(cycles):
    rows = ([f"A{j}", gene, *cycles[gene]] for j, gene in enumerate(cycles))
    return [["", "", *ONCE], ["Well", "Symbol", *cycles.index], *rows]


def a_block_for_each_measure(cycles):
    rows = ([s, group, *(row - 18), *row] for group, (s, row) in zip(GROUPS, cycles.iterrows(), strict=True))
    return [["", "", "ΔCt", *[""] * 6, "Ct", *[""] * 6], ["Sample", "group", *cycles, *cycles], *rows]


@pytest.mark.parametrize(
    "layout", [long, replicates_in_rows, replicates_in_columns, groups_above, a_block_for_each_measure]
)
def test_a_name_stands_for_the_empty_cells_after_it(named, cycles, layout):
    data = read(named("table.csv", layout(cycles), ","))
    pd.testing.assert_frame_equal(data.expression, cycles)
    assert (data.scale, list(data.samples["group"])) == ("ct", GROUPS)


@pytest.mark.parametrize("cells", [["dead", ""] * 6, ["dead", "alive", ""] * 4, ["", "dead", "", "alive"] * 3])
def test_missing_annotations_stay_missing(genes, cells):
    data = read(genes.assign(status=cells).to_csv().encode())
    assert list(data.samples["status"].fillna("")) == cells
