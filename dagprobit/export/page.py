"""Sections as one HTML page that needs no other file and runs no script."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.analysis import blocks
from dagprobit.analysis.blocks import Answer as Answer
from dagprobit.analysis.blocks import Bullets as Bullets
from dagprobit.export.drawing import draw_ahead, image
from dagprobit.plots import describe

Block: TypeAlias = blocks.Block | pd.DataFrame | go.Figure


@dataclass(frozen=True)
class Section:
    """All text is plain. A table's index is shown if it has a name or holds text; a figure brings its own caption."""

    title: str
    blocks: Sequence[Block]
    leads: bool = False  # it follows the summary at once


def page(title: str, subtitle: str, sections: Sequence[Section], warning: str = "") -> bytes:
    sections = [Section(section.title, [_begun(block) for block in section.blocks]) for section in sections]
    links = "".join(f'<a href="#part-{i}">{escape(section.title)}</a>' for i, section in enumerate(sections))
    parts = [
        "<!doctype html>",
        '<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; """
        """img-src data:">""",
        f"<title>{escape(title)}</title>",
        f"<style>{files('dagprobit.export').joinpath('page.css').read_text(encoding='utf-8')}</style></head><body>",
        f'<header><h1>{escape(title)}</h1><p class="quiet">{escape(subtitle)}</p><nav>{links}</nav></header>',
        f'<p class="warning" role="alert">{escape(warning)}</p>' if warning else "",
    ]
    for i, section in enumerate(sections):
        parts += [f'<section id="part-{i}"><h2>{escape(section.title)}</h2>', *map(_html, section.blocks), "</section>"]
    return "\n".join([*parts, "</body></html>\n"]).encode()


def _begun(block: Block) -> Block:
    block = block.make() if isinstance(block, blocks.Figure) else block
    if isinstance(block, go.Figure):
        draw_ahead(block, ["svg"])
    return block


def _html(block: Block) -> str:
    match block:
        case str():
            return f"<p>{escape(block)}</p>"
        case blocks.Answer():
            return f'<p class="answer">{escape(block.text)}</p>'
        case blocks.Heading():
            return f"<h3>{escape(block.text)}</h3>"
        case blocks.Caution():
            return f'<p class="warning">{escape(block.text)}</p>'
        case blocks.Note():
            return f'<p class="quiet">{escape(block.text)}</p>'
        case blocks.Bullets():
            return f"<ul>{''.join(f'<li>{escape(str(item))}</li>' for item in block.items)}</ul>"
        case blocks.Check():
            return (
                f"<p><b>{escape(f'{block.check}: {block.status}.')}</b> {escape(f'{block.reading} {block.remedy}')}</p>"
            )
        case blocks.Table():
            title = f"<h3>{escape(block.caption)}</h3>" if block.caption else ""
            return title + _table(block.texts.head(block.most).reset_index(drop=True))
        case pd.DataFrame():
            return _table(block)
        case go.Figure():
            svg, caption = image(block, "svg").decode(), describe(block).caption
            return f"<figure>{svg[svg.index('<svg') :]}<figcaption>{escape(caption)}</figcaption></figure>"
    return ""


def _table(table: pd.DataFrame) -> str:
    labelled = table.index.name is not None or not pd.api.types.is_integer_dtype(table.index)
    headings = [table.index.name or ""] * labelled + list(table.columns)
    lines = ["".join(f"<th>{escape(str(heading))}</th>" for heading in headings)]
    for row in table.itertuples(index=labelled, name=None):
        lines.append("".join(f"<td>{escape(_cell(value))}</td>" for value in row))
    rows = "\n".join(f"<tr>{line}</tr>" for line in lines)
    return f'<div class="table"><table>{rows}</table></div>'


def _cell(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not pd.api.types.is_scalar(value):
        return str(value)
    return "" if pd.isna(value) else f"{value:z.3f}" if isinstance(value, float) else str(value)
