"""Tables that are often brought for expression and hold something else: what each is, and what to bring."""

from dagprobit.data.parsing.cells import is_number
from dagprobit.data.parsing.columns import ranked
from dagprobit.data.parsing.grid import Rows, is_comment
from dagprobit.errors import InputError

_COUNTS = "Bring a table of expression values, with a column or a row for each sample"
_CURVES = "a qPCR export of amplification curves. Export the results, which hold a Ct for each well"
_SCAN = "the raw scan of one microarray. Bring the normalised matrix"
# Each kind has all of these names, which spaces separate, in its header.
_KINDS = {
    "variantclassification tumorsamplebarcode": f"a list of mutations (MAF). {_COUNTS}",
    "segmean|segmentmean chrom(osome)?": f"a table of copy-number segments. {_COUNTS}",
    "sequence proteins missedcleavages": "MaxQuant's table of peptides. Bring proteinGroups.txt from the same folder",
    "localizationprob positionswithinproteins": "MaxQuant's table of modified sites. Bring proteinGroups.txt",
    "proteinids razoruniquepeptides intensity": "MaxQuant's table of proteins with all runs summed. In MaxQuant, give "
    "each sample an experiment name, and search again",
    "program xponent": "a Luminex run. Save its block of results as a table, with a row for each sample",
    "precursorid strippedsequence": "DIA-NN's report of precursors. Bring its pg_matrix.tsv",
    "wells?(position)? cycle(number)? (delta)?rn|fluorescence|rfu": _CURVES,
    "cycle a0?1 a0?2": _CURVES,
    "samplepos prog seg cycle": _CURVES,
    "block column row f(635|532)median": _SCAN,
    "featurenum gprocessedsignal": _SCAN,
}
_STATISTICS = (
    r"basemean.*|aveexpr|log(2|10)?(fc|foldchange|cpm).*|avglog2?fc|foldchange|fc|lfcse|stat|t|b|f|lr|z|.*pval(ue)?.*|p"
    r"|padj|fdr|qval(ue)?|pct[12]|value[12]|teststat|cluster|.*entrez.*|.*id|rank|x?|start|end|length|width|chr.*"
)


def refuse(rows: Rows) -> None:
    name, head = rows.name, rows.head
    plain = [cells for _, cells in head if not is_comment(cells[0])]
    headers = [cells for cells in plain if len(cells) < 400 and not any(map(is_number, cells))][:40]
    for marks, kind in _KINDS.items():
        if any(all(ranked(header, mark) for mark in marks.split()) for header in headers):
            raise InputError(f"{name} seems to be {kind}.")
    if any(len(cells) < 5 and ranked(cells, "wells?|pos(ition)?") and ranked(cells, "c[tqp]") for cells in headers):
        raise InputError(f"{name} seems to list qPCR wells, but not what is in each. Add the columns Sample and Gene.")
    if "ABCDEFGH" in "".join(cells[0].strip() or "?" for cells in plain) and any(
        [cell.strip() for cell in cells[1:13]] == [str(j + 1) for j in range(12)] for cells in plain
    ):
        raise InputError(f"{name} seems to be laid out as a plate. Bring a row for each well: sample, gene and value.")
    if plain and all(len(cells) == 9 and cells[6] in "+-." and cells[3].isdecimal() for cells in plain):
        raise InputError(f"{name} seems to be a gene annotation (GTF or GFF). {_COUNTS}.")
    if len(plain) > 3 and plain[0][:2] == ["Description", "Accession"] and plain[2][0].strip().isdecimal():
        raise InputError(f"{name} seems to be a RES file of GenePattern. Convert it to GCT, and bring that.")
    if any(cells[0].strip() in ("^HEADER", "^COL_DATA") for _, cells in head):
        raise InputError(
            f"{name} seems to be a SomaScan ADAT file. Save it as a table with SomaDataIO, and bring that."
        )
    if any(cells[0].strip() == "<Scan_Attributes>" for _, cells in head):
        raise InputError(f"{name} seems to be a GeoMx DCC file. Bring the table of counts that its software exports.")
    if len(plain) > 1 and len(header := plain[0]) < 40 and ranked(header, r".*log2?(fc|foldchange)"):
        numeric = [label for label, cell in zip(header[::-1], plain[1][::-1], strict=False) if is_number(cell)]
        if ranked(header, ".*pval(ue)?.*|padj|fdr") and len(ranked(numeric, _STATISTICS)) == len(set(numeric)):
            raise InputError(
                f"{name} seems to be the result of a test for differential expression, with statistics for each gene "
                "but no samples. Bring the table of counts or intensities that the test was run on."
            )
