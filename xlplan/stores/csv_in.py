"""Reads CSV files in the encodings and dialects that Excel and ERP systems write."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TextIO

from xlplan.book.addresses import LAST_COLUMN, address
from xlplan.book.cells import Book, ErrorValue, Value
from xlplan.errors import Fault, InputError
from xlplan.stores.code_pages import garbled_word, own_code_page
from xlplan.stores.files import REMEMBERED, Columns, Contents, SizeCounter, lazy_sheet, read_bytes
from xlplan.tables import limits
from xlplan.tables.catalog import TABLES, is_lot_only

CSV_SUFFIXES = (".csv", ".tsv", ".txt")
_SEPARATORS = "\t;,|"
_TABLES = {name.replace("_", "") for name in TABLES}
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAMPLE = 2**16
_ERRORS = re.compile(r"#(N/A|NV|(REF|VALUE|NUM|NULL|DIV/0|SPILL|CALC|BEZUG|WERT|ZAHL)!|NAME\?)")
_GUARDED = re.compile(r"'+[=+\-@\t\r]")
_AS_TEXT = re.compile(r'="([^"]*)"')


def load_csv(path: str | Path) -> Book:
    """A book whose one sheet is the file."""
    return _book({Path(path).stem: Path(path)})


def load_folder(folder: Path) -> Book:
    """Each file is the sheet of its name, so demand.csv is found as the table `demand`."""
    files: dict[str, Path] = {}
    refusals: dict[str, InputError] = {}
    for path in sorted(folder.glob("*")):
        table = re.sub(r"[\W_]", "", path.stem.casefold())
        if path.suffix.lower() in CSV_SUFFIXES and table in _TABLES and path.is_file():
            if table in files:
                message = f"{files[table].name} and {path.name} are the same table. Keep one in {folder}."
                refusals[files[table].stem] = InputError(message)
            files.setdefault(table, path)
    if not files:
        raise InputError(f"The folder {folder} has no CSV file that is named after a table, such as capacity.csv.")
    book = _book({path.stem: path for path in files.values()}, refusals)
    book.unread_files = [
        path.name for path in sorted(folder.glob("*")) if path.is_file() and path not in files.values()
    ]
    return book


def is_text_export(path: Path) -> bool:
    """Whether a file is CSV. ERP systems also give the name .xls to text with tabs."""
    if path.suffix.lower() != ".xls" or not path.is_file():
        return path.suffix.lower() in CSV_SUFFIXES
    try:
        with path.open("rb") as file:
            start = file.read(_SAMPLE)
    except OSError:
        return False
    is_markup = start.lstrip(b"\xff\xfe\xef\xbb\xbf\0 \r\n").startswith(b"<")
    return not start.startswith(_WORKBOOK_STARTS) and not is_markup and any(mark in start for mark in b"\t;,")


def encoding_doubt(sheet: str, stream: TextIO) -> Fault | None:
    """A warning if a file that `open_csv` gave may be in another code page than it was read in."""
    if stream.encoding.startswith("utf") or not isinstance(stream.buffer, io.BytesIO):
        return None
    garbled = garbled_word(stream.buffer.getvalue())
    if not garbled:
        return None
    if stream.encoding == "cp1252":
        message = f'"{garbled[1]}" looks garbled: the file is read as Windows-1252, but may be in another code page.'
    else:
        message = f"The file is read in this computer's code page, {stream.encoding}."
    return Fault(address(sheet, garbled[0], 1), f"{message} To be sure of its names, save it as CSV UTF-8.")


def _book(files: dict[str, Path], refusals: dict[str, InputError] | None = None) -> Book:
    """A folder's file that only the lot model reads is refused when it is read, as it may be the planner's own."""
    book, counter = Book(), SizeCounter()
    for sheet, path in files.items():
        try:
            if refusals and sheet in refusals:
                raise refusals[sheet]
            data = read_bytes(path, may_be_empty=len(files) > 1)
            stream, book.separators[sheet] = _decoded(path.name, data)
        except InputError as refusal:
            if len(files) == 1 or not is_lot_only(sheet):
                raise
            book.separators[sheet], book.sheets[sheet] = ",", lazy_sheet(path.name, partial(_refuse, refusal))
            continue
        if doubt := encoding_doubt(sheet, stream):
            book.doubts[sheet] = doubt
        book.sheets[sheet] = lazy_sheet(path.name, partial(_cells, sheet, path.name, data, counter), has_looks=False)
    return book


def _refuse(refusal: InputError) -> Contents:
    raise refusal


@contextmanager
def open_csv(path: str | Path) -> Iterator[tuple[TextIO, str]]:
    """The file as text, past any "sep=" line, and its separator."""
    stream, separator = _decoded(Path(path).name, read_bytes(Path(path)))
    with stream:
        yield stream, separator


def _decoded(name: str, data: bytes) -> tuple[TextIO, str]:
    encoding = _encoding(name, data)
    stream = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
    sample = stream.read(_SAMPLE)
    stream.seek(0)
    if stated := re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', sample, re.I):
        stream.readline()
        return stream, stated[1]
    return stream, max(_SEPARATORS, key=partial(_regularity, sample))


def _encoding(name: str, data: bytes) -> str:
    if data.startswith(_WORKBOOK_STARTS):
        raise InputError(f"{name} is a workbook, not a CSV file. Save its sheet as CSV in Excel.")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        choices = ["utf-32" if data.startswith(codecs.BOM_UTF32_LE) else "utf-16"]
    elif data[:200].count(0) > len(data[:200]) / 5:
        choices = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    else:
        choices = ["utf-8-sig"] if data.startswith(codecs.BOM_UTF8) else ["utf-8", "cp1252"]
        if len(choices) > 1 and (own := own_code_page()) and garbled_word(data):
            choices.insert(1, own)
    for encoding in choices:
        try:
            with io.TextIOWrapper(io.BytesIO(data), encoding) as text:
                if not any("\0" in chunk for chunk in iter(partial(text.read, 2**20), "")):
                    return encoding
        except UnicodeError:
            continue
    raise InputError(f"{name} is not text in UTF-8, UTF-16 or Windows-1252, or is truncated. Save it as CSV UTF-8.")


def _regularity(sample: str, separator: str) -> tuple[int, int]:
    """How many rows share one width, and how many are split at all. A decimal comma splits only some of them."""
    try:
        rows = list(csv.reader(io.StringIO(sample, newline=""), delimiter=separator))
    except csv.Error:
        return 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return widths.total(), max(widths.values(), default=0)


def _cells(sheet: str, name: str, data: bytes, counter: SizeCounter) -> Contents:
    stream, separator = _decoded(name, data)
    counter.add_cells(name, 0, _filled_lines(_decoded(name, data)[0], separator))
    columns: Columns = {}
    known: dict[str, Value] = {}
    row, widths = 0, list[int]()
    try:
        for row, fields in enumerate(csv.reader(stream, delimiter=separator, strict=True, skipinitialspace=True), 1):
            counter.add_cells(name, len(fields) - fields.count(""))
            widths = [*widths[-2:], len(fields)]
            if len(known) > REMEMBERED:
                known.clear()
            for column, text in enumerate(fields, 1):
                if text:
                    if text not in known:
                        known[text] = field_value(text)
                    columns.setdefault(column, {})[row] = known[text]
    except csv.Error as error:
        message = f"{name} cannot be read from this row on ({error}). Check its quotation marks."
        raise InputError([Fault(address(sheet, row + 1, 1), message)]) from None
    _refuse_cut_off(sheet, row, widths, data)
    return columns, {}, {}


def _refuse_cut_off(sheet: str, row: int, last_widths: list[int], data: bytes) -> None:
    """A short last row with no line break, after rows of full width, is what a broken download leaves."""
    ends_in_break = data.rstrip(b"\0 ").endswith((b"\n", b"\r"))
    if len(last_widths) == 3 and not ends_in_break and last_widths[0] == last_widths[1] > last_widths[2] > 1:
        message = "The file looks cut off here. Export it again or, if it is whole, add a line break at its end."
        raise InputError([Fault(address(sheet, row, last_widths[2] + 1), message)])


def _filled_lines(stream: TextIO, separator: str) -> int:
    """Counted before parsing, so that a file past a limit is refused quickly."""
    count, blank = 0, separator + " \r\n"
    for line in stream:
        if len(line) > LAST_COLUMN:
            limits.refuse_past(LAST_COLUMN, line.count(separator), "columns in a row")
        count += bool(line.strip(blank))
    return count


def field_value(text: str) -> Value:
    """Undoes the two ways in which exports keep text from being taken for a formula or a number."""
    if _ERRORS.fullmatch(text):
        return ErrorValue(text)
    if wrapped := _AS_TEXT.fullmatch(text):
        return wrapped[1]
    return text[1:] if _GUARDED.match(text) else text
