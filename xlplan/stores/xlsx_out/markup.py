"""Small helpers for XML that has to fit into a part which some other program wrote."""

import re
from dataclasses import dataclass
from itertools import chain, count

from pyofficeeditor import Element, OpcPackage, XmlDocument

DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.{}+xml"
LONGEST_TEXT = 32767
_UNSPEAKABLE = re.compile("_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Dialect:
    """Strict and Transitional files differ in their namespaces, and in a few spellings."""

    strict: bool

    def namespace(self, family: str, name: str) -> str:
        if self.strict:
            return f"http://purl.oclc.org/ooxml/{family}/{name}"
        return f"http://schemas.openxmlformats.org/{family}/2006/{name}"

    @property
    def main(self) -> str:
        return self.namespace("spreadsheetml", "main")

    @property
    def relationships(self) -> str:
        return self.namespace("officeDocument", "relationships")


def escape(text: str) -> str:
    """Text made safe for XML."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")


def cell_text(text: str) -> str:
    """Escaped, with Excel's spelling of the characters that XML cannot hold."""
    return escape(_UNSPEAKABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))


def text_element(text: str) -> str:
    """The `<t>` element for a text, cut to what a cell can hold."""
    keep_spaces = ' xml:space="preserve"' if text != text.strip() else ""
    return f"<t{keep_spaces}>{cell_text(text[:LONGEST_TEXT])}</t>"


def text_of(package: OpcPackage, part: str) -> str:
    """A part without its declaration, which may name an encoding that we do not write."""
    raw = package.read(part)
    text = raw.decode("utf-16" if raw.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    return text.partition("?>")[2] if text.startswith("<?xml") else text


def prefix_of(element: Element) -> str:
    """Such as "x:", where the producer gave the main namespace a prefix."""
    return element.name[: element.name.rfind(":") + 1]


def prefixed(xml: str, prefix: str) -> str:
    """The XML with a namespace prefix on each tag."""
    return re.sub(r"(</?)(?=\w)", rf"\1{prefix}", xml) if prefix else xml


def parse(xml: str) -> Element:
    """The root element of the XML."""
    return XmlDocument.parse(xml.encode()).root


def append(parent: Element, xml: str) -> Element:
    """Adds XML as the parent's last child, with the parent's prefix."""
    element = parse(prefixed(xml, prefix_of(parent)))
    parent.append(element)
    return element


def child(parent: Element, tag: str, order: list[str]) -> Element:
    """The child of that name, made if missing. Excel refuses a file whose elements are not in the schema's order."""
    if (found := parent.child(tag)) is not None:
        return found
    element = Element.create(prefix_of(parent) + tag)
    earlier = order[: order.index(tag)]
    before = [other for other in parent.elements() if other.name.rpartition(":")[2] in earlier]
    if before:
        parent.insert_after(before[-1], element)
    else:
        parent.insert(0, element)
    return element


def drop_if_empty(parent: Element, element: Element) -> None:
    """Removes the element if it has no children."""
    if next(element.elements(), None) is None:
        parent.remove(element)


def related(package: OpcPackage, part: str, kind: str) -> dict[str, str]:
    """The parts of one kind that a part points at, by relationship id."""
    links = (link for link in package.relationships(part) if link.type.endswith("/" + kind) and not link.is_external)
    return {link.id: link.target_part for link in links if package.has_part(link.target_part)}


def free_part(package: OpcPackage, pattern: str) -> str:
    """Styles and strings get no number if they can do without, since some programs look for them by name."""
    taken = {name.lower() for name in package.part_names()}
    numbers = chain([""] if pattern.count("/") == 1 else [], count(1))
    return next(name for name in map(pattern.format, numbers) if name.lower() not in taken)
