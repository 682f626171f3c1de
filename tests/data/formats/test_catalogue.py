"""What holds for every format."""

import io
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest

from dagprobit import InputError, read
from dagprobit.data.formats.catalogue import FORMATS
from tests.data.formats import test_objects as objects
from tests.data.formats import test_panels as panels
from tests.data.formats import test_parts as parts
from tests.data.formats import test_qpcr as qpcr
from tests.data.formats import test_soft as soft

ROUNDS = int(os.environ.get("DAGPROBIT_FUZZ_ROUNDS", 5))
JUNK = [
    b"\t",
    b"\n",
    b",",
    b";",
    b'"',
    b"#",
    b"!",
    b"^",
    b"-",
    b"0",
    b"1e999",
    b" ",
    b"\xff",
    b"\0",
    b"Undetermined",
    b"\x7f",
]


def test_the_manual_lists_every_format():
    rows = (Path(__file__).parents[3] / "docs/files.md").read_text("utf-8").splitlines()
    assert [form.name for form in FORMATS if not any(row.startswith(f"| {form.name}") for row in rows)] == []


@pytest.fixture
def examples(named, genes, table, cycles, tmp_path):
    """For each kind, the files that make one matrix."""

    def files(folder):
        return {
            str(path.relative_to(folder)): path.read_bytes() for path in sorted(folder.rglob("*")) if path.is_file()
        }

    def text(lines, separator=","):
        return named("", lines, separator).getvalue()

    counts, plate = (2**genes).round(), qpcr.wells(cycles[:4])
    long = table.reset_index().melt(["sample", "relapse"], var_name="gene")
    proteins = counts.T.add_prefix("LFQ intensity ").assign(Reverse="")
    firehose = [
        ["REF", *np.repeat(["a", "b"], 2)],
        ["gene", *["raw_count", "RPKM"] * 2],
        *([g, 1, 2.5, 3, 4.5] for g in genes),
    ]
    alone = [
        *(text(*export(plate)) for export in qpcr.EXPORTS),
        *(text(layout(genes)) for layout in (panels.olink_wide, panels.olink_long)),
        *(text(layout(counts)) for layout in (panels.collector, panels.nsolver, panels.rcc)),
        *(
            objects.rda(a=make(genes))
            for make in (objects.expression_set, objects.summarized_experiment, objects.data_frame)
        ),
        proteins.to_csv(sep="\t", index_label="Protein IDs").encode(),
        counts.T.assign(Genes="A").to_csv(sep="\t", index_label="Protein.Group").encode(),
        cycles.add_suffix(" Ct").assign(relapse=table["relapse"]).to_csv().encode(),
        long.to_csv(index=False).encode(),
        table.to_parquet(),
        soft.family(genes[:3], genes),
        text(firehose),
    ]
    several = [
        files(parts.write(tmp_path / tool, tool, parts.COUNTS.iloc[:2, :6])) for tool in ("STAR", "GDC", "two columns")
    ]
    plates = {"a.csv": text(*qpcr.cfx(plate[:30])), "b.csv": text(*qpcr.cfx(plate[30:]))}
    return [*({"a": content} for content in alone), *several, plates, files(parts.cell_ranger(tmp_path / "10x"))]


def damaged(content, rng):
    start, way = rng.integers(len(content) + 1) // rng.choice([1, 4]), rng.integers(4)
    if way == 0:
        lines = content.split(b"\n")
        first, last = sorted(rng.integers(len(lines) + 1, size=2))
        return b"\n".join(lines[:first] + lines[first:last] * rng.choice([0, 0, 2]) + lines[last:])
    junk = JUNK[rng.integers(len(JUNK))]
    return content[:start] + junk + content[start + [0, len(junk), rng.choice([5, 40, len(content)])][way - 1] :]


def test_any_bytes_give_a_dataset_or_an_input_error(examples):
    rng, outcomes = np.random.default_rng(ROUNDS), set()
    for files in examples * ROUNDS:
        name = rng.choice(list(files))
        files = files | {name: damaged(files[name], rng)}
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        try:
            data = read(stream)
            assert data.samples.index.equals(data.expression.index)
            assert data.features.index.equals(data.expression.columns)
            assert not (np.isfinite(data.expression) & (data.expression > 1e308)).any(axis=None)
            data.samples["ill"] = np.arange(len(data.samples)) % 2
            outcomes.add(bool(np.isfinite(data.prepare("ill")[0]).all(axis=None)))
        except InputError:
            outcomes.add(None)
    assert outcomes == {True, None}
