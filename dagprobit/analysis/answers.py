"""An analysis's result, together with how it was asked for and how it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dagprobit.analysis.blocks import Answer, Block, Caution, Data
from dagprobit.analysis.declaration import Analysis


@dataclass(frozen=True, eq=False)
class Answered:
    analysis: Analysis
    options: dict[str, Any]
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
