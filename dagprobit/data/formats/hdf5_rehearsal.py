"""Walks an HDF5 file as a reader would, as a script of parsing/isolation.py: the library crashes on some damage."""

from collections.abc import Iterator
from contextlib import suppress
from typing import IO

import h5py

_MOST_BYTES = 200_000_000


def answers(stream: IO[bytes]) -> Iterator[str | None]:
    """The path of a part that lies in another file, which HDF5 would read from this computer; None if there is none."""
    store, links, room = h5py.File(stream), [(b"/", h5py.h5l.TYPE_HARD)], _MOST_BYTES
    store.id.links.visit(lambda path, link: links.append((path, link.type)), info=True)  # follows hard links only
    for path, kind in links:
        if kind == h5py.h5l.TYPE_SOFT:
            continue
        node = store[path] if kind == h5py.h5l.TYPE_HARD else None
        if node is None or (isinstance(node, h5py.Dataset) and (node.external or node.is_virtual)):
            yield path.decode(errors="replace")
            return
        with suppress(Exception):  # only a crash or a hang counts: the reader reports errors in the parts that it needs
            dict(node.attrs)
            if isinstance(node, h5py.Dataset) and node.nbytes <= room:
                room -= node.nbytes
                node[()]
    yield None
