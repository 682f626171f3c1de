"""From a biologist's files to a table of genes and a 0/1 outcome.

    data = read("counts.tsv.gz", samples="clinical.xlsx")   # paths, uploads (binary, with `.name`) or bytes
    data.expression, data.samples, data.features            # samples × genes, and what is known of each
    data.notes                                              # what was guessed, dropped or repaired
    data.decisions                                          # the guesses again, each a keyword argument of `read`
    genes, outcome = data.prepare(outcome="status", event="relapse", top=30)
    genes.attrs["dagprobit"]                                # steps, warnings, and the calls that repeat them
    study = data.prepare_study("status", covariates=["age"])  # with follow-up and the rest, for `fit(**study)`
    screen(**study)                                         # outliers, duplicates and confounders

A form needs to know no format. For each `Decision` it offers `choices` (several at once if `multiple`), and passes a
changed value back as `read(..., **{decision.option: value})`. When a file cannot be read without an answer, `read`
raises `AmbiguousInput`, whose `decision` is offered in the same way. A command line turns `option=text` into
overrides with `parse_overrides`. To fill in the arguments of `prepare` there are `Dataset.outcomes`, `Dataset.levels`,
`suggest_event`, `Dataset.suggest_transform`, `Dataset.symbol_columns`, `Dataset.match_genes`, and the labelled choices
`TRANSFORMS`, `MISSING_RULES` and `DUPLICATE_RULES`. `read_table` reads any other small table, such as an edge list.
"""

from dagprobit.data.dataset import Dataset
from dagprobit.data.decisions import OPTIONS, AmbiguousInput, Decision, parse_overrides
from dagprobit.data.formats.tables import read_table
from dagprobit.data.parsing.source import MAX_BYTES, MAX_VALUES, Source
from dagprobit.data.preparation.cleaning import MISSING_RULES
from dagprobit.data.preparation.genes import DUPLICATE_RULES
from dagprobit.data.preparation.outcome import OutcomeCandidate, suggest_event
from dagprobit.data.preparation.preparing import DEFAULT_TOP, MAX_GENES, MAX_SAMPLES
from dagprobit.data.preparation.screening import Screening, screen
from dagprobit.data.preparation.transforms import TRANSFORMS
from dagprobit.data.reading import read
from dagprobit.data.scale import SCALES
from dagprobit.symbols import GeneMatch, split_gene_list

__all__ = [
    "DEFAULT_TOP",
    "DUPLICATE_RULES",
    "MAX_BYTES",
    "MAX_GENES",
    "MAX_SAMPLES",
    "MAX_VALUES",
    "MISSING_RULES",
    "OPTIONS",
    "SCALES",
    "TRANSFORMS",
    "AmbiguousInput",
    "Dataset",
    "Decision",
    "GeneMatch",
    "OutcomeCandidate",
    "Screening",
    "Source",
    "parse_overrides",
    "read",
    "read_table",
    "screen",
    "split_gene_list",
    "suggest_event",
]
