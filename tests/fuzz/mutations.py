"""Seeded changes to texts, to the parts of a workbook and to its zip file."""

import io
import re
import zipfile

EDGES = (
    "", "0", "-1", "1e308", "1e999", "nan", "inf", "9" * 25, "9" * 5000, "2147483648", "1048577", "16385", "99999999",
    "0000", "9999", "60", "24", "13", "31", "0.5", "²", "٣", "①", "A0", "XFE1", "A1:A0", "ZZZZ9", "A1:XFD1048576",
    "#REF!", "_xD800_", "../..", "PT99999999999H", "0001-01-01", "9999-12-31T23:59:59", "s", "b", "e", "d",
    "str", "inlineStr",
)  # fmt: skip
SIGNS = " .,:;-+/'()%°eETZW\u00a0\u2212\u200b\0\n"
WORDS = (b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\0\0\0\0", b"\0\0\xf0\x7f", b"\0\0\xf8\xff", b"\0\0\x10\0")
_VALUE = re.compile(rb'(?<==")[^"]*|(?<=>)[^<]+')
_ELEMENT = re.compile(rb"<[\w:]+[^<>]*/>|<([\w:]+)[^<>]*>.*?</\1>")


def mutated_text(chance, text):
    for _ in range(chance.randint(1, 3)):
        runs = [found.span() for found in re.finditer(r"\d+|[^\W\d]+|\W", text)] or [(0, 0)]
        start, end = chance.choice(runs)
        new = (chance.choice(EDGES), chance.choice(SIGNS), text[start:end] * 2, str(chance.randrange(100)))
        text = text[: chance.choice((start, start, end))] + chance.choice(new) + text[end:]
    return text


def mutated_bytes(chance, data):
    start = chance.randrange(len(data) or 1)
    before, after = data[:start], data[start:]
    return chance.choice(
        (
            before + bytes([chance.randrange(256)]) + after[1:],
            before + bytes([(after or b"\0")[0] ^ 1 << chance.randrange(8)]) + after[1:],
            before + chance.choice(WORDS) + after[4:],
            before + chance.choice(WORDS) + after[4:],
            before + after[chance.randint(1, 16) :],
            before,
        )
    )


def mutated_xml(chance, data):
    """It stays well-formed, so that the change gets past the parser."""
    values = list(_VALUE.finditer(data))
    if chance.random() < 0.25 and (element := _ELEMENT.search(data, chance.randrange(len(data) or 1))):
        return data[: element.start()] + element[0] * chance.choice((0, 2)) + data[element.end() :]
    if not values:
        return data
    found = chance.choice(values)
    new = (chance.choice(EDGES), mutated_text(chance, found[0].decode(errors="ignore")))
    return (
        data[: found.start()] + chance.choice((*map(str.encode, new), chance.choice(values)[0])) + data[found.end() :]
    )


def mutated_file(chance, data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {
            name: archive.read(name) for name in archive.namelist() if "theme" not in name and "docProps" not in name
        }
    roll = chance.random()
    for _ in range(chance.randint(1, 3) if roll > 0.1 else 0):
        name = chance.choice(sorted(parts))
        if chance.random() < 0.03 and len(parts) > 1:
            del parts[name]
        else:
            is_xml = parts[name].startswith(b"<") and chance.random() < 0.9
            parts[name] = (mutated_xml if is_xml else mutated_bytes)(chance, parts[name])
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED, 1)
    return file.getvalue() if roll > 0.1 else mutated_bytes(chance, file.getvalue())
