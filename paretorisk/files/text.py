"""From a file's bytes to text, or to JSON data, whatever program saved it."""

import codecs
import json
import re
from contextlib import suppress
from itertools import accumulate
from typing import Any

from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import Findings, quoted
from paretorisk.files.sizes import MAX_FILE_BYTES, MAX_NESTING, bulk_allocation, read_bytes, refusal

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + ["gbk"]
_NAME_IT = "name its encoding (--encoding for a build, `encoding` in a scenario.toml)"

_SAMPLE = 100_000
"""Bytes that are enough to tell an encoding by."""

# Western words have few accented letters in a row, and no symbols among their letters.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|[^\x00-\x7f]{5}|[¡-¬®¯±³¹¼-¿Ÿ][^\W\d_]{2}(?<![¡¿«]..)|[a-z][£¥¹³¼-¾][a-z]"
)
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f][^,;\t\r\n\"]{0,20}")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_BRACKETS = bytes.maketrans(b"{}", b"[]")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    start = data[:_SAMPLE]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _strictly(data: bytes, encoding: str, path: StrPath) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        row = len((data[: error.start].decode(encoding, "replace") + ".").splitlines())
        cause = f"the byte 0x{data[error.start]:02X} is not valid in the file's encoding, {encoding.upper()}"
        raise refusal(f"{cause}; save the file again as UTF-8", path, row) from None
    except (LookupError, UnicodeError):
        raise refusal(f"cannot be read in the encoding {quoted(encoding)}", path) from None


def _code_page(data: bytes, path: StrPath) -> str:
    """The likeliest encoding of text that is not valid UTF-8."""
    lines = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    as_utf8 = lines.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) >= 2 * as_utf8.count("\ufffd"):
        return "utf-8"  # It is damaged, and decoding will say where.
    as_western = lines.decode(_WESTERN, "replace")
    if "\ufffd" not in as_western and not _NOT_WESTERN.search(as_western):
        return _WESTERN

    from charset_normalizer import from_bytes

    words = b" ".join(dict.fromkeys(w for w in re.split(rb'[,;\t\n"]', lines) if not w.isascii()))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    if best is not None:
        return best.encoding
    if "\ufffd" not in as_western:
        return _WESTERN
    raise refusal("is not UTF-8, and its encoding cannot be told; save it as UTF-8, or " + _NAME_IT, path)


def decode(data: bytes, path: StrPath, findings: Findings, encoding: str | None = None) -> str:
    """The text of a file. `encoding` is for one that is not Unicode; without it, the guess draws a doubt."""
    marked = _marked_encoding(data)
    if marked in (None, "utf-8") and b"\0" in data:
        row = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise refusal("holds a zero byte, so it is damaged or not a text file", path, row)
    if marked:
        return _strictly(data, marked, path).lstrip("\ufeff")
    try:
        return data.decode()
    except UnicodeDecodeError:
        chosen = encoding or _code_page(data, path)
    text = _strictly(data, chosen, path)
    if not encoding and (word := _FOREIGN_WORD.search(text)):
        findings.doubt(
            f"is not UTF-8, and is read in the Windows encoding {chosen}, which gives "
            f"{quoted(word.group())}; if that is wrong, save the file as UTF-8, or {_NAME_IT}",
            str(path),
        )
    return text


def readings(word: str) -> dict[bytes, str]:
    """The bytes that a word is in each usual encoding that can write it, with the first such encoding."""
    found: dict[bytes, str] = {}
    for encoding in ("utf-8", *_CODE_PAGES, "latin-1", "iso8859-2", "koi8-r", "cp850", "cp866", "mac-roman"):
        with suppress(UnicodeError):
            found.setdefault(word.encode(encoding), encoding)
    return found


def _nested_too_deeply(text: str) -> bool:
    """Measured on the text, because a parser would overflow its stack first."""
    data = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    structure = data.translate(_BRACKETS, _NOT_STRUCTURE).replace(b'""', b"")
    brackets = b"".join(structure.split(b'"')[::2])
    if b"[" * (MAX_NESTING + 1) in brackets:
        return True
    # Dropping the innermost pairs, which are nearly all of them, takes one level off the depth.
    steps = (1 if bracket == ord("[") else -1 for bracket in brackets.replace(b"[]", b""))
    return any(depth >= MAX_NESTING for depth in accumulate(steps))


def read_json(path: StrPath, findings: Findings, limit: int = MAX_FILE_BYTES) -> Any:
    """The data in a JSON file. NaN and Infinity are let through for the caller to name."""
    text = decode(read_bytes(path, limit), path, findings)
    if not text or text.isspace():
        raise refusal("is empty", path)
    if _nested_too_deeply(text):
        raise refusal(f"is nested too deeply: the limit is {MAX_NESTING} levels", path)
    try:
        with bulk_allocation():
            return json.loads(text)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "it ends too early, as if cut short" if cut else f"{error.msg} (column {error.colno})"
        raise refusal(f"is not valid JSON: {cause}", path, error.lineno) from None
    except ValueError:
        raise refusal("is not valid JSON: it holds a number with too many digits", path) from None
