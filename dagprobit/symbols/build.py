"""Rebuild the table of human gene names that the package ships.

    python -m dagprobit.symbols.build hgnc_complete_set.txt

The input is HGNC's complete set (genenames.org, CC0), or a CSV with the columns symbol, ensembl, entrez, previous and
aliases. State its date in catalogue.py and docs/genes.md.
"""

import lzma
import re
import sys

import pandas as pd

from dagprobit.symbols.catalogue import TABLE

COLUMNS = {
    "symbol": "symbol",
    "ensembl_gene_id": "ensembl",
    "entrez_id": "entrez",
    "prev_symbol": "previous",
    "alias_symbol": "aliases",
}


def main(path: str) -> None:
    genes = pd.read_csv(path, sep=None, engine="python", dtype=str, keep_default_na=False).rename(columns=COLUMNS)
    genes = genes.sort_values("symbol")
    genes["ensembl"] = genes["ensembl"].str.removeprefix("ENSG").str.lstrip("0")
    for column in ("previous", "aliases"):
        genes[column] = [re.sub(r", |\|", "|", cell) for cell in genes[column]]
    # A line per column puts like beside like, which compresses better than a line per gene.
    text = "\n".join("\t".join(genes[column]) for column in COLUMNS.values())
    TABLE.write_bytes(lzma.compress(text.encode(), preset=9 | lzma.PRESET_EXTREME))
    print(f"Wrote {len(genes):,} genes to {TABLE.name}: {TABLE.stat().st_size:,} bytes.")


if __name__ == "__main__":
    main(sys.argv[1])
