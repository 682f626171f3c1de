"""An analysis's result, together with how it was asked for and how it is shown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dagprobit.analysis.blocks import Answer, Block, Caution, Data
from dagprobit.analysis.declaration import Analysis
from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import labelled, with_labels, with_names


@dataclass(frozen=True, eq=False)
class Answered:
    analysis: Analysis
    options: dict[str, Any]  # those that are kept
    result: Any
    blocks: Sequence[Block]

    def __repr__(self) -> str:
        return f"<{self.analysis.title}: {self.reading}>"

    @property
    def reading(self) -> str:
        """The answer in words, with its warnings."""
        return " ".join(block.text for block in self.blocks if isinstance(block, Answer | Caution))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {block.name: block.table for block in self.blocks if isinstance(block, Data)}


def presented(
    analysis: Analysis,
    present: Callable[[Posterior, Any], Sequence[Block]],
    posterior: Posterior,
    result: Any,
    options: dict[str, Any],
) -> Answered:
    blocks = [
        Data(block.name, with_names(posterior, block.table)) if isinstance(block, Data) else block
        for block in present(labelled(posterior), with_labels(posterior, result))
    ]
    return Answered(analysis, options, result, blocks)
