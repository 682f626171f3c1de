"""Tables of text, as `dagprobit.analysis.digests` makes them."""

import pandas as pd
import streamlit as st
from streamlit.column_config import TextColumn

HELP = {
    "Risk left": "The risk that remains after the intervention.",
    "Points removed": "The risk with no intervention less the risk left, in percentage points.",
    "P(falls)": "The probability that the risk falls at all.",
    "Second adds": "The points that the pair removes beyond what its first gene removes alone.",
    "P(upstream)": "The probability that any path leads from the gene to the outcome.",
    "Seen": "The risk in samples with a high level less that in samples with a low one, in percentage points.",
    "Effect": "The same difference if the gene were set to those levels.",
    "Direct": "The part of the effect that passes through no other gene of this run.",
    "Indirect": "The part of the effect that passes through other genes.",
    "Probability": "That all edges of the path are there. Several paths can be there at once.",
    "In refits": "The lowest and the highest probability in any refit.",
    "Priors": "The refits with another prior in which the finding holds.",
    "Resamples": "The refits without some of the samples in which the finding holds.",
}


def table(texts: pd.DataFrame) -> None:
    columns = {heading: TextColumn(help=HELP.get(heading)) for heading in texts}
    st.dataframe(texts, column_config=columns, hide_index=True)
