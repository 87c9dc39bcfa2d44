"""From a file on disk to text, whatever its compression and encoding."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path

from seatrial.errors import InputError, suggestion
from seatrial.study import ceilings

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1257", "cp932", "gbk"]


def find_file(folder: Path, name: str) -> Path:
    """`name` in `folder`, in any letter case, since the files may come from Windows."""
    path = folder / name.strip().replace("\\", "/")
    try:
        if path.exists():
            return path
        neighbours = sorted(path.parent.iterdir()) if path.parent.is_dir() else []
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read ({error}). Check the name.") from None
    for neighbour in neighbours:
        if neighbour.name.lower() == path.name.lower():
            return neighbour
    names = [neighbour.name for neighbour in neighbours]
    raise InputError(f"there is no file {path}. {suggestion(path.name, names)}")


def read_bytes(path: Path, most: int = ceilings.FILE_BYTES) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a plain file. Name a file instead.")
        ceilings.require_within(path.stat().st_size, most, f"bytes in {path}")
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(most + 1)
            ceilings.require_within(len(content), most, f"or more bytes in {path}, unpacked,")
    except (OSError, EOFError, zlib.error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}). Check the file.") from None
    return content


def decode(content: bytes, name: str) -> str:
    """Text with Unix line ends."""
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError:
        raise InputError(f"{name}: the text is damaged. Save it again as UTF-8.") from None
    if "\x00" in text:
        raise InputError(f"{name}: is not a text file. Save it as CSV, text or xlsx.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def read_text(path: Path, most: int = ceilings.FILE_BYTES) -> str:
    return decode(read_bytes(path, most), str(path))


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    if head.count(0) > len(head) / 3:
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(content)
    return "utf-8"


def _code_page(content: bytes) -> str:
    """Only labels depend on this. A few accents are too little to guess from: take Western."""
    if re.search(rb"[\x80-\xff]{3}", content):
        from charset_normalizer import from_bytes

        if guess := from_bytes(content, cp_isolation=_CODE_PAGES).best():
            return guess.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"
