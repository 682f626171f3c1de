"""A run as files. Every function returns bytes, needs no browser or network, and marks a run that did not converge.

    exports(posterior, threshold=0.5, curves=())   every file as an `Export`; nothing is made until its `make()`
    write_all(posterior, folder, ...)              writes them all; `bundle(posterior, ...)` gives them as one zip

    tables(posterior)          {name: DataFrame}, for `csv_file(table, posterior)` and `workbook(tables, posterior)`
    graphml(posterior, threshold), dot(...), dagitty(...)
    figures(posterior, threshold, curves)   {name: a function that makes the figure}
    image(figure, "svg" or "png")           of any figure from `dagprobit.plots`
    sections(posterior, threshold)          [Section], for `report(posterior, sections)`
    methods(posterior)                      the methods paragraph, as text
    script(posterior), saved_run(posterior)

To add to the exports, pass `extras=Extras(tables, figures, sections)` to `exports`, `write_all` or `bundle`: a table
becomes a CSV file and a worksheet, a figure an SVG and a PNG, and a section a part of the report. A `Section` is a
title and a list of blocks: plain text, `Answer`, `Bullets`, a DataFrame or a figure. The report escapes all of them.
`analyses(posterior, sensitivity=result, ...)` and `extras_of(answers)` give the extras of `dagprobit.analysis`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)  # the names are in __init__.pyi
