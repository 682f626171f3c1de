"""R's serialised objects as a tree to look into. Only data is looked at: functions and promises are never run."""

import re
import struct
import warnings
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectInfo, RObjectType
from rdata.parser._xdr import ParserXDR

from dagprobit.data.parsing import source
from dagprobit.errors import InputError

MAX_OBJECTS = 500_000
"""Lists, vectors and the like; a vector's elements do not count."""
MAX_STRINGS = 30_000_000

_INTEGER, _TWO_INTEGERS = struct.Struct(">i"), struct.Struct(">ii")
_CHARACTERS, _RAW, _PACKAGE, _WITHOUT_CONTENT = 9, 24, 248, (250, 252)
_HAS_ATTRIBUTES, _IS_LATIN1 = 1 << 9, 1 << 14


def _object(kind: RObjectType, value: Any = None) -> RObject:
    return RObject(RObjectInfo(kind, False, False, False, 0, 0), value, None)


class _Parser(ParserXDR):
    """rdata's parser with limits, with quick strings, and able to step over the types that it does not know."""

    def __init__(self, name: str, content: bytes, start: int) -> None:
        unfolded = {b"deferred_string": self._strings_of_numbers}
        unfolded |= dict.fromkeys((b"compact_intseq", b"compact_realseq"), self._sequence)
        unfolded[b"wrap_list"] = DEFAULT_ALTREP_MAP[b"wrap_real"]  # type: ignore[assignment]
        super().__init__(content, expand_altrep=True, altrep_constructor_dict={**DEFAULT_ALTREP_MAP, **unfolded})  # type: ignore[arg-type]
        self.file.seek(start)
        self.name, self.content = name, content
        self.objects = self.strings = self.unfolded = 0

    def _spend(self, objects: int = 0, strings: int = 0, numbers: int = 0) -> None:
        self.objects, self.strings, self.unfolded = (
            self.objects + objects,
            self.strings + strings,
            self.unfolded + numbers,
        )
        if self.objects > MAX_OBJECTS or self.strings > MAX_STRINGS or self.unfolded > source.MAX_VALUES:
            raise InputError(
                f"{self.name} holds more than the limit for R files: {MAX_OBJECTS:,} objects and {MAX_STRINGS:,} "
                "strings. In R, save the expression data alone, with saveRDS."
            )

    def _sequence(self, state: RObject) -> tuple[RObjectInfo, Any]:
        """R stores 1:n as three numbers, whatever n is."""
        length, start, step = state.value
        self._spend(numbers=max(0, int(length)))
        return _object(RObjectType.REAL).info, start + step * np.arange(int(length))

    def _strings_of_numbers(self, state: RObject) -> tuple[RObjectInfo, Any]:
        numbers = np.ma.filled(state.value[0].value.astype(float), np.nan)
        self._spend(strings=10 * len(numbers))
        return _object(RObjectType.STR).info, [
            None if number != number else f"{number:.15g}" for number in numbers.tolist()
        ]

    def parse_int(self) -> int:
        return int(_INTEGER.unpack(self.file.read(4))[0])

    def _parse_bytecode(self, reference_list: Any, bytecode_rep_list: Any = None) -> Any:
        if bytecode_rep_list is None:
            self._spend(numbers=max(0, _INTEGER.unpack_from(self.content, self.file.tell())[0]))
        return super()._parse_bytecode(reference_list, bytecode_rep_list)

    def _parse_vector_value(self, reference_list: Any, bytecode_rep_list: Any = None) -> list[Any]:
        content, at = self.content, self.file.tell() + 4
        (length,) = _INTEGER.unpack_from(content, at - 4)
        if length <= 0 or content[at + 3] != _CHARACTERS:
            return super()._parse_vector_value(reference_list, bytecode_rep_list)
        self._spend(strings=length)
        texts: list[str | None] = []
        seen: dict[bytes, str] = {}
        for _ in range(length):
            flags, size = _TWO_INTEGERS.unpack_from(content, at)
            at += 8
            if size < 0:
                texts.append(None)
                continue
            raw, at = content[at : at + size], at + size
            if (text := seen.get(raw)) is None:
                text = seen[raw] = raw.decode("latin-1" if flags & _IS_LATIN1 else "utf-8", "replace")
            texts.append(text)
        self.file.seek(at)
        return texts

    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: Any = None
    ) -> RObject:
        self._spend(objects=1)
        reference_list = [] if reference_list is None else reference_list
        kind = self.content[self.file.tell() + 3] if info_int in (None, 0) else None
        if kind not in (_RAW, _PACKAGE, *_WITHOUT_CONTENT):
            return super().parse_R_object(reference_list, bytecode_rep_list, info_int)
        flags, nothing = self.parse_int(), _object(RObjectType.NILVALUE)
        if kind == _RAW:
            self.file.seek(max(0, self.parse_int()) + self.file.tell())
        elif kind == _PACKAGE:
            self.parse_int()
            self._parse_vector_value(reference_list)
            reference_list.append(nothing)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(reference_list, bytecode_rep_list)
        return nothing


def parse(name: str, content: bytes) -> dict[str, "Node"]:
    """The objects of an .rda file by name, or the one object of an .rds file under ""."""
    is_workspace = bool(re.match(rb"RDX\d\n", content))
    with warnings.catch_warnings(action="ignore"):
        top = Node(_Parser(name, content, 7 if is_workspace else 2).parse_all().object)
    return top.items if is_workspace else {"": top}


class Node:
    """An R object. What is absent is a false Node, so that a path can be followed without checks."""

    def __init__(self, found: RObject | None = None) -> None:
        self._object = (found.referenced_object or found) if isinstance(found, RObject) else _object(RObjectType.NIL)
        self.kind, self.value = self._object.info.type, self._object.value

    def __bool__(self) -> bool:
        return self.kind not in (RObjectType.NIL, RObjectType.NILVALUE, RObjectType.SYM)  # an empty slot is a symbol

    def __getitem__(self, name: str) -> "Node":
        """A slot or attribute, else an element."""
        return self.attributes.get(name) or self.items.get(name) or Node()

    @cached_property
    def attributes(self) -> dict[str, "Node"]:
        return Node(self._object.attributes).items if self._object.attributes else {}

    @cached_property
    def elements(self) -> list["Node"]:
        return [Node(element) for element in self.value] if self.kind == RObjectType.VEC else []

    @cached_property
    def items(self) -> dict[str, "Node"]:
        """The elements of a list, a pairlist or an environment by name."""
        if self.kind == RObjectType.ENV:
            chains = [Node(self.value.frame), *Node(self.value.hash_table).elements]
            return {
                name: item for chain in chains if chain.kind == RObjectType.LIST for name, item in chain.items.items()
            }
        if self.kind == RObjectType.VEC:
            return {
                name or str(i + 1): item for i, (name, item) in enumerate(zip(self.names, self.elements, strict=True))
            }
        found, link = {}, self._object
        while link.info.type == RObjectType.LIST:
            tag = Node(link.tag)
            if tag.kind == RObjectType.SYM:
                found[tag.value.value.decode("utf-8", "replace")] = Node(link.value[0])
            link = link.value[1]
        return found

    @property
    def names(self) -> list[str]:
        return self.attributes.get("names", Node()).strings or [""] * len(self.elements)

    @property
    def classes(self) -> list[str]:
        return self.attributes.get("class", Node()).strings

    @property
    def strings(self) -> list[str]:
        return [text or "" for text in self.value] if self.kind == RObjectType.STR else []

    @property
    def is_numeric(self) -> bool:
        return self.kind in (RObjectType.INT, RObjectType.REAL)

    @property
    def numbers(self) -> np.ndarray:
        return np.ma.filled(self.value.astype(float, copy=False), np.nan) if self.is_numeric else np.empty(0)

    def column(self) -> pa.Array | None:
        """A vector, with a factor's levels and a date as text."""
        if self.kind == RObjectType.STR:
            return pa.array(self.value, pa.string())
        if self.kind == RObjectType.LGL:
            return pa.array(np.ma.getdata(self.value), mask=np.ma.getmaskarray(self.value))
        if not self.is_numeric:
            return None
        numbers = pa.array(self.numbers, from_pandas=True)
        if "factor" in self.classes:
            return pa.array(["", *self["levels"].strings]).take(numbers.cast(pa.int32()))
        return numbers.cast(pa.int32(), safe=False).cast(pa.date32()) if "Date" in self.classes else numbers
