"""The Export page's buttons."""

from collections.abc import Callable
from contextlib import suppress
from itertools import groupby
from typing import Any

import streamlit as st

from dagprobit.errors import InputError
from dagprobit.export import Export, file_stem
from dagprobit.ui import widgets
from dagprobit.ui.text import escape
from dagprobit.ui.view import View


def _stem(view: View) -> str:
    """Downloads of several runs end up in one folder, so each carries its run's name."""
    with suppress(InputError):
        return file_stem(view.run.record().name)
    return "run"


def _button(stem: str, file: Export, label: str | None = None, **options: Any) -> None:
    widgets.download(label or file.label, file.make, f"{stem}_{file.name}", file.mime, key=file.path, **options)


def headline(view: View, files: list[Export], everything: Callable[[], bytes]) -> None:
    report = next(file for file in files if file.group == "report")
    _button(_stem(view), report, "Download the report", type="primary")
    widgets.download("Download everything, as a zip", everything, f"{_stem(view)}.zip", "application/zip")


def groups(view: View, files: list[Export]) -> None:
    stem = _stem(view)

    def section(group: str, title: str, remark: str) -> None:
        with st.container(border=True, gap="xsmall"):
            st.subheader(title, anchor=False)
            st.caption(remark)
            for label, forms in groupby((file for file in files if file.group == group), lambda file: file.label):
                with st.container(horizontal=True, vertical_alignment="center", key=f"files-{group}-{label}"):
                    st.markdown(escape(label), width="stretch")
                    for file in forms:
                        _button(stem, file, file.name.rpartition(".")[2].upper(), type="tertiary")

    left, right = st.columns(2)
    with left:
        section("figure", "Figures", "SVG stays sharp at any size, and can be edited in Inkscape or Illustrator.")
        section("run", "The run", "Both files hold your samples' values. The Home page opens a saved run.")
    with right:
        section("table", "Tables", "The Excel workbook has all of them.")
        section("graph", "The network", "To lay it out or analyse it in other tools.")
