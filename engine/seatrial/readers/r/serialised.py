"""R's binary serialisation, of .RData and .rds files (R Internals, section 1.8).

Functions, promises, environments and byte code are stepped over, and stand as NULL.
"""

import bz2
import lzma
import struct
import zlib
from dataclasses import replace

import numpy as np

from seatrial.errors import InputError
from seatrial.readers.r.values import MOST_DEPTH, NULL, RObject
from seatrial.study import ceilings

_SYMBOL, _PAIRS, _ENVIRONMENT, _STRING, _LOGICAL, _INTEGER, _DOUBLE = 1, 2, 4, 9, 10, 13, 14
_STRINGS, _LIST, _EXPRESSION, _BYTE_CODE, _POINTER, _WEAK, _S4 = 16, 19, 20, 21, 22, 23, 25
_COMPACT, _NIL, _REFERENCE = 238, 254, 255
_CONSTANTS = frozenset({_NIL, 253, 252, 251, 250, 242, 241})
_CELLS = frozenset({_PAIRS, 3, 5, 6, 17})  # with functions, promises, calls and dots
_NAMESPACES = frozenset({247, 248, 249})
_BYTES_EACH = {_STRING: 1, 7: 1, 8: 1, _LOGICAL: 4, _INTEGER: 4, _DOUBLE: 8, 15: 16, 24: 1}
_CODE_CELLS = frozenset({2, 6, 239, 240, 243, 244})
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN_1 = 0x200, 0x400, 0x4000
_MISSING_INTEGER = -(2**31)
_OTHER_FORMS = {b"A\n": "as text (ascii = TRUE)", b"B\n": "in a machine's own byte order"}
_ZSTANDARD = b"\x28\xb5\x2f\xfd"
_integer_at = struct.Struct(">i").unpack_from


def unpacked(content: bytes, name: str) -> bytes:
    """Without bzip2 or xz compression. Reading a file already undoes gzip."""
    most = ceilings.FILE_BYTES
    if content.startswith(_ZSTANDARD):
        raise InputError(f'{name}: is packed by zstd. Save it again with compress = "gzip".')
    try:
        if content.startswith(b"BZh") and content[4:10] == b"1AY&SY":
            content = bz2.BZ2Decompressor().decompress(content, most + 1)
        elif content.startswith(b"\xfd7zXZ\x00"):
            content = lzma.LZMADecompressor(memlimit=2**30).decompress(content, most + 1)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"{name}: cannot be unpacked ({error}). Check the file.") from None
    ceilings.require_within(len(content), most, f"or more bytes in {name}, unpacked,")
    return content


def _header_length(content: bytes) -> int:
    """A workspace begins with such as `RDX3`, and a single object does not."""
    return 5 if content[:2] == b"RD" and content[3:5] in (b"2\n", b"3\n") else 0


def is_serialised(content: bytes) -> bool:
    start = content[_header_length(content) :][:6]
    return start in (b"X\n\0\0\0\2", b"X\n\0\0\0\3", b"B\n\2\0\0\0", b"B\n\3\0\0\0") or (
        start[:4] in (b"A\n2\n", b"A\n3\n")
    )


def read_serialised(content: bytes, name: str) -> dict[str, RObject]:
    """A workspace's objects by name; or one object, with no name."""
    start = _header_length(content)
    if form := _OTHER_FORMS.get(content[start : start + 2]):
        raise InputError(f"{name}: R saved it {form}. Save it again with the usual settings.")
    stream = _Stream(content, start + 2)
    try:
        version = stream.integer()
        stream.take(8)  # the versions of R that wrote it, and that can read it
        if version == 3:
            stream.take(stream.integer())  # the name of an encoding
        whole = stream.item(0)
    except (_DamagedError, struct.error) as error:
        reason = error if isinstance(error, _DamagedError) else "it ends too soon"
        raise InputError(
            f"{name}, byte {stream.at:,}: the R file is damaged: {reason}. Save it again."
        ) from None
    if not start:
        return {"": replace(whole, place=name)}
    return {label: replace(one, place=f"{name}: {label}") for label, one in whole.members()}


class _DamagedError(Exception):
    pass


class _Stream:
    def __init__(self, content: bytes, at: int) -> None:
        self.content, self.at = content, at
        self.references: list[str] = []  # symbols' names; empty for environments and the like
        self.values_left = ceilings.FILE_BYTES // 8  # that compact forms may expand to

    def integer(self) -> int:
        self.at += 4
        return int(_integer_at(self.content, self.at - 4)[0])

    def take(self, count: int) -> bytes:
        if not 0 <= count <= len(self.content) - self.at:
            raise _DamagedError("it ends too soon")
        self.at += count
        return self.content[self.at - count : self.at]

    def length(self) -> int:
        if (count := self.integer()) == -1:
            count = (self.integer() << 32) + (self.integer() & 0xFFFFFFFF)
        if not 0 <= count <= len(self.content) - self.at:
            raise _DamagedError("a length is impossible")
        return count

    def string(self) -> str:
        flags, count = self.integer(), self.integer()
        if flags & 0xFF != _STRING:
            raise _DamagedError("a text is missing")
        raw = self.take(0 if count == -1 else count)
        try:
            return raw.decode("latin-1" if flags & _LATIN_1 else "utf-8")
        except UnicodeDecodeError:
            return raw.decode("latin-1")

    def item(self, depth: int) -> RObject:
        if depth > MOST_DEPTH:
            raise _DamagedError(f"its objects nest more than {MOST_DEPTH} deep")
        flags = self.integer()
        kind, found = flags & 0xFF, NULL
        if kind == _PAIRS:
            return self._pairs(flags, depth)
        if kind == _COMPACT:
            return self._compact(depth)
        if kind in (_SYMBOL, _REFERENCE):
            name = self._symbol(flags)
            return RObject(texts=[name]) if name and name != "\x01NULL\x01" else NULL
        if kind == _DOUBLE:
            values = np.frombuffer(self.take(8 * self.length()), ">f8").astype(float)
            found = RObject(numbers=np.where(np.isnan(values), np.nan, values))  # a quiet NaN
        elif kind in (_LOGICAL, _INTEGER):
            codes = np.frombuffer(self.take(4 * self.length()), ">i4")
            found = RObject(numbers=np.where(codes == _MISSING_INTEGER, np.nan, codes))
        elif kind == _STRINGS:
            found = RObject(texts=[self.string() for _ in range(self.length())])
        elif kind == _LIST:
            found = RObject(items=[self.item(depth + 1) for _ in range(self.length())])
        elif kind != _S4:
            self.at -= 4
            self.skip(1, depth)
            return NULL
        return self._with_attributes(found, depth) if flags & _HAS_ATTRIBUTES else found

    def _with_attributes(self, found: RObject, depth: int) -> RObject:
        pairs = self.item(depth + 1)
        return replace(found, attributes=dict(zip(pairs.names, pairs.items or [], strict=False)))

    def _symbol(self, flags: int) -> str:
        if flags & 0xFF == _SYMBOL:
            self.references.append(self.string())
            return self.references[-1]
        number = flags >> 8 or self.integer()
        if not 1 <= number <= len(self.references):
            raise _DamagedError("a reference leads nowhere")
        return self.references[number - 1]

    def _pairs(self, flags: int, depth: int) -> RObject:
        """A pairlist, as a named list."""
        names, items = [], []
        while flags & 0xFF == _PAIRS:
            self.skip(bool(flags & _HAS_ATTRIBUTES), depth)
            names.append(self.item(depth + 1).text() if flags & _HAS_TAG else "")
            items.append(self.item(depth + 1))
            flags = self.integer()
        if flags & 0xFF != _NIL:  # a dotted pair, as in the state of a compact form
            self.at -= 4
            names.append("")
            items.append(self.item(depth + 1))
        return RObject(items=items, attributes={"names": RObject(texts=names)})

    def _compact(self, depth: int) -> RObject:
        """R's alternative representations of a vector: a sequence, a wrapper, or deferred text."""
        kind = (self.item(depth + 1).items or [NULL])[0].text()
        state, found = self.item(depth + 1), NULL
        if kind in ("compact_intseq", "compact_realseq"):
            if state.numbers is None or len(state) != 3 or not np.abs(state.numbers).max() < 1e15:
                raise _DamagedError("a sequence has no length")
            count, first, step = state.numbers
            self.values_left -= abs(count)
            if self.values_left < 0:
                raise _DamagedError("its sequences are too long")
            found = RObject(numbers=first + step * np.arange(int(count)))
        elif kind.startswith("wrap_") and state.items:
            found = state.items[0]
        elif kind == "deferred_string" and state.items:
            found = RObject(texts=replace(state.items[0], attributes={}).labels())
        return self._with_attributes(found, depth)

    def skip(self, pending: int, depth: int) -> None:
        """Past this many items, in a flat loop: saved functions may fill many megabytes."""
        content = self.content
        while pending:
            flags = _integer_at(content, self.at)[0]
            self.at += 4
            kind = flags & 0xFF
            pending -= 1
            if kind in _CONSTANTS or (kind == _REFERENCE and flags >> 8):
                continue
            if kind in _CELLS:
                pending += 2 + bool(flags & _HAS_TAG)
            elif kind in _BYTES_EACH:
                count = max(self.integer(), 0) if kind == _STRING else self.length()
                self.at += count * _BYTES_EACH[kind]
            elif kind in (_STRINGS, _LIST, _EXPRESSION):
                pending += self.length()
            elif kind in (_SYMBOL, _REFERENCE):
                self._symbol(flags)
                continue
            else:
                pending += self._skip_rare(kind, depth)
            pending += bool(flags & _HAS_ATTRIBUTES) and kind not in (_COMPACT, _STRING)

    def _skip_rare(self, kind: int, depth: int) -> int:
        """How many items follow."""
        if kind in (_ENVIRONMENT, _POINTER, _WEAK, *_NAMESPACES):
            self.references.append("")
        if kind == _BYTE_CODE:
            self.integer()
            self._skip_code(depth + 1)
            return 0
        if kind == _ENVIRONMENT or kind in _NAMESPACES:
            self.integer()
            return 4 if kind == _ENVIRONMENT else self.length()
        following = {_POINTER: 2, _WEAK: 0, _S4: 0, _COMPACT: 3}.get(kind)
        if following is None:
            raise _DamagedError(f"there is no type {kind}")
        return following

    def _skip_code(self, depth: int) -> None:
        """An item of instructions, then constants, of which calls are trees of cells."""
        if depth > MOST_DEPTH:
            raise _DamagedError(f"its functions nest more than {MOST_DEPTH} deep")
        self.skip(1, depth)
        pending = self.length()
        while pending:
            pending -= 1
            kind = self.integer()
            if kind == _BYTE_CODE:
                self._skip_code(depth + 1)
            elif kind not in _CODE_CELLS:
                self.skip(1, depth)
            elif kind == 243:  # a cell that was met before
                self.integer()
            else:
                if kind == 244:  # one that will be met again
                    self.integer()
                    kind = self.integer()
                self.skip(2 if kind in (239, 240) else 1, depth)  # attributes, and the tag
                pending += 2
