"""What an analysis presents, in the terminal."""

from collections.abc import Iterable

from dagprobit.analysis import blocks
from dagprobit.cli import console


def show(shown: Iterable[blocks.Block]) -> None:
    """The sentences and tables; figures are for the report."""
    for block in shown:
        match block:
            case str():
                console.say()
                console.say(block)
            case blocks.Answer() | blocks.Heading():
                console.heading(block.text)
            case blocks.Caution():
                console.warn(block.text)
            case blocks.Note():
                console.say(block.text, "dim")
            case blocks.Bullets():
                console.bullets(block.items)
            case blocks.Check():
                console.say(f"{block.check}: {block.status}", "green" if block.status == blocks.FINE else "yellow")
                console.bullets(filter(None, [block.reading, block.remedy]))
            case blocks.Table():
                console.heading(block.caption)
                console.table(list(block.texts.columns), block.texts.head(block.most).itertuples(index=False), True)
