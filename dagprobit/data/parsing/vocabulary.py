"""What names say: which are ids, genes, samples, or facts about them."""

import re
from collections.abc import Sequence

GENE_ID = re.compile(
    r"ENS[A-Z]*[GT]\d{6}|\S+_(at|st)$|AFFX|ILMN_\d|A_\d\d_P|[NX][MR]_\d|FBgn\d|WBGene\d|AT[1-5CM]G\d{5}|cg\d{8}"
    r"|Y[A-P][LR]\d{3}[WC]|\w{3}-(miR|mir|let)-|\S+\|\d+$|(?i:(gene|probe|feature)[ _.-]?\d+$)|[Gg]_?\d+$"
)
GROUP_HEADER = (
    r"(sample|bio)?(group|condition|treatment|genotype|class|status|diagnosis|phenotype|tissue|type)s?(name)?"
)
_SYMBOL = re.compile(r"[A-Z][A-Z\d]+(orf\d+)?([-.][A-Za-z\d]+)*|[A-Z][a-z]{1,5}(\d+[a-z]?\d*)?(-[A-Za-z\d]+)?")
_SAMPLE_ID = re.compile(
    r"GSM\d|TCGA[-._]|TARGET[-.]|GTEX[-.]|[SED]R[RXS]\d{5}|ACH-\d|MB[-.]\d{4}|[ACGT]{12}|.*\.(bam|cel)\b|[sp]_?\d+$"
    r"|(sample|patient|subject|donor|mouse|cell|case|control|ctrl|tumou?r|normal|treated|wt|ko)[ _.-]?\d|.*rep.?\d",
    re.IGNORECASE,
)
_GENE_HEADER = re.compile(
    r"(hugo|hgnc|mgi|ensembl|entrez|ncbi|external|official)?(genes?|probe(set)?s?|transcript|feature|mirna)?"
    r"(stable)?(symbols?|ids?|names?)?(version)?|idref|trackingid|targetid|hybridizationref|compositeelementref"
)
_SAMPLE_HEADER = re.compile(
    r"(bcr|geo)?(samples?|patients?|subject|case|donor|individual|participant|specimen|cell(line)?|run|array|animal)?"
    r"(ids?|names?|barcodes?|accession|identifier|no|nr|number|code)?"
)
_ROW_HEADER = re.compile(r"x|v1|unnamed0|rown?(ames?)?|index|pid|eid")
_GENE_FACT = re.compile(
    r"(gene|transcript|tx|exon|effective|eff|exonic|merged|feature)?(length|len|width|size)(bp|kb)?"
    r"|(gene|transcript|tx|cds|chrom)?(start|end|stop)(pos|position)?(bp)?|chr|chrom|chromosome(name)?|seqnames?|strand"
    r"|pos|position|tss|(percent(age)?)?(gene)?gc(content|percent)?|.*entrez.*|.*geneid|locuslink|taxid|gweight|gorder"
    r"|basemean|aveexpr|log(2|10)?(fc|foldchange|cpm)|foldchange|fc|lfcse|stat|.*pval(ue)?\d*|padj|fdr|qval(ue)?"
    r"|(row|grand)?(total|sum|mean|median|average|sd|variance)s?"
    r"|(n|no|number)?(of)?(razor)?(unique)?(peptides?(count)?|psms|aas|proteins)|msmscount|mol(ecular)?weight(k?da)?|mwk?da"
    r"|(unique)?(razor)?(sequence)?coverage|sequencelengths?|calcpi|(protein|mascot|sumpep|confidence)score|anovap"
    r"|numberpsm|maxpepprob|referenceintensity|10lgp|avgmass|unique|cdslength|n(proteotypic)?sequences"
    r"|basemean[ab]|maxfoldchange|bestsearchenginescore\d"
)
_SUMMARY = re.compile(
    r"(grand ?)?totals?:?|sum|mean|median|average|std?dev|summe|gesamt"
    r"|(max |plate )?l?lod|[lu]loq|missing (data )?freq.*|eweight",
    re.IGNORECASE,
)
SPREAD = re.compile(r"s\.?[de]\.?|sem|std?\.? ?dev.*|standard .*|%?cv.?|min(imum)?|max(imum)?|range|n", re.IGNORECASE)
UNCOUNTED = re.compile(
    r"(__)?(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)"
    r"|_(ambiguous|ambiguous_readpair_position|empty|lowaqual|notaligned)"
    r"|N_(unmapped|multimapping|noFeature|ambiguous)"
)
# No current human or mouse symbol is among these; EFS and TTR are genes, and so are left out.
_CLINICAL_WORDS = re.compile(
    r"(surv|fu|os|rfs|dfs|pfs|event|follow)?(time|days?|weeks?|months?|years?|yrs)|age|surv|survival|follow|followup|fu"
    r"|os|dfs|rfs|pfs|pfi|dfi|dss|dmfs|tdm|event|status|fustat|outcome|censor(ed|ing)?|cens|death|dead|died|alive|vital"
    r"|relapsed?|recurrence|metastas[ie]s|progression|response|responder|class|label|group|condition|phenotype|target"
    r"|diagnosis|disease|treatment|therapy|dose|grade|stage|size|diam|diameter|nodes|sex|gender|race|bmi|weight|height"
    r"|smoking|smoker|batch|plate|cohort|cluster|subtype|purity|score|risk|prob|probability|date|duration|npi|gleason"
    r"|patient|sample|subject|replicate|library|percent|pct|total|rin|slide|scale"
    r"|(a|od)2[368]0|dv200"
)


def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def is_gene_header(name: str) -> bool:
    """A header such as Hugo_Symbol, which says that its column names genes."""
    return bool(_GENE_HEADER.fullmatch(_squeezed(name))) and not _SAMPLE_HEADER.fullmatch(_squeezed(name))


def is_sample_header(name: str) -> bool:
    return bool(_SAMPLE_HEADER.fullmatch(_squeezed(name))) and not _GENE_HEADER.fullmatch(_squeezed(name))


def is_id_header(name: str) -> bool:
    squeezed = _squeezed(name)
    named = any(pattern.fullmatch(squeezed) for pattern in (_GENE_HEADER, _SAMPLE_HEADER, _ROW_HEADER))
    return (named and squeezed != "case") or bool(re.search(r"[ _.](id|ID|Id)$", name))


def is_gene_fact(name: str) -> bool:
    """A header such as Length or padj: a number about each gene, not a sample."""
    return bool(_GENE_FACT.fullmatch(_squeezed(name))) or is_gene_header(name)


def is_summary(name: str) -> bool:
    """A spreadsheet's total, or the reads that HTSeq or STAR assigned to no gene."""
    return bool(_SUMMARY.fullmatch(name) or UNCOUNTED.fullmatch(name))


def is_clinical(name: str, wholly: bool = False) -> bool:
    """Whether some word of a short name, or each word, belongs to a patient's record."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold())
    if re.fullmatch(r"(total)?c?[dr]na(conc.*|yield|input|amount|quality)", "".join(words)):
        return True
    known = [bool(_CLINICAL_WORDS.fullmatch(word)) for word in words]
    return 0 < len(words) <= 6 and (all(known) if wholly else any(known)) and not GENE_ID.match(name)


def is_gene_like(name: str) -> bool:
    return bool(GENE_ID.match(name) or _SYMBOL.fullmatch(name) or name.isdigit())


def stem(name: str) -> str:
    return re.sub(r"\d+", "", name)


def gene_likeness(names: Sequence[str]) -> float:
    """From -1 for a list of sample ids to 1 for a list of genes."""
    names = names[:: max(1, len(names) // 300)]
    if not names:
        return 0.0
    samples = sum(bool(_SAMPLE_ID.match(name)) for name in names)
    ids = sum(bool(GENE_ID.match(name)) for name in names)
    # Symbols differ in their letters; sample ids mostly in their digits.
    symbols = len({stem(name) for name in names if _SYMBOL.fullmatch(name) and len(stem(name)) > 1})
    return (max(ids, symbols) - samples) / len(names)
