"""The zip package that holds a workbook's parts, read with bounded memory."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import IO
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from xlplan.errors import InputError
from xlplan.stores.files import SizeCounter, password_error
from xlplan.tables import limits

_CHUNK = 2**16


def local(tag: str) -> str:
    """A tag without its namespace, which is all that differs in Strict files."""
    return tag.rpartition("}")[2]


class Package:
    """It keeps the file's bytes, so sheets can still load after the file was replaced."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name, self.data, self.counter = name, data, SizeCounter()
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self._parts = {info.filename.replace("\\", "/").lower(): info for info in archive.infolist()}
        if any(info.flag_bits & 1 for info in self._parts.values()):
            raise password_error(name)
        if sum(info.file_size for info in self._parts.values()) > limits.UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to more than 1 GB, which is the limit. Remove what planning doesn't need."
            )

    def has(self, part: str) -> bool:
        return part.lower() in self._parts

    def size(self, part: str) -> int:
        return self._parts[part.lower()].file_size

    def open(self, part: str) -> IO[bytes]:
        return zipfile.ZipFile(io.BytesIO(self.data)).open(self._parts[part.lower()].filename)

    def read(self, part: str) -> bytes:
        self.refuse_piece(part, self.size(part))
        with self.open(part) as stream:
            return stream.read()

    def xml(self, part: str) -> Element:
        return self.parse(self.read(part))

    def parse(self, text: bytes) -> Element:
        if b"<!DOCTYPE" in text[:2000]:
            raise ValueError("no workbook declares entities")
        return ElementTree.fromstring(text)

    def refuse_piece(self, part: str, size: int) -> None:
        if size > limits.PIECE_BYTES:
            limit = f"{limits.PIECE_BYTES // 2**20} MB in one piece, which is the limit"
            raise InputError(f"The part {part} of {self.name} holds more than {limit}. Copy the tables to a new file.")

    def relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the part that each of a part's relationship ids leads to."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", name + ".rels")
        found = {}
        for link in self.xml(listing) if self.has(listing) else ():
            target = posixpath.normpath(posixpath.join("/", folder, unquote(link.get("Target", ""))))
            found[link.get("Id", "")] = link.get("Type", "").rpartition("/")[2], target.lstrip("/")
        return found

    def related(self, part: str, kind: str) -> list[str]:
        return [target for found, target in self.relations(part).values() if found == kind and self.has(target)]

    def pieces(self, part: str, parent: bytes, child: bytes) -> Iterator[tuple[bytes, bytes, bytes]]:
        """The children of one element, a few whole ones at a time, with the text that makes them a document."""
        prefix = rb"<((?:[\w.-]+:)?)"
        with self.open(part) as stream:
            text = b""
            while not (start := re.search(prefix + parent + rb"(?:\s[^>]*)?>", text)):
                if not (more := stream.read(_CHUNK)):
                    self.parse(text)
                    return
                text += more
                self.refuse_piece(part, len(text))
            if start[0].endswith(b"/>"):
                return
            head, end = text[: start.end()], b"</" + start[1] + parent + b">"
            root = re.search(rb"<([\w.:-]+)", head)
            tail = end + (b"</" + root[1] + b">" if root and root.start() < start.start() else b"")
            opening = b"<" + start[1] + child
            text = text[start.end() :]
            while (stop := text.find(end)) < 0:
                cut = max(text.rfind(opening, 0, -1), 0)
                if cut:
                    yield head, text[:cut], tail
                if not (more := stream.read(_CHUNK)):
                    raise EOFError(part)
                text = text[cut:] + more
                self.refuse_piece(part, len(text))
            yield head, text[:stop], tail
