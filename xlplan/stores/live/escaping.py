"""Text in the files that the VBA reads and writes. vba/XlplanFiles.bas is the other side."""

import re


def escaped(text: str) -> str:
    """Plain ASCII on one line: "~" and four hex digits stand for any other UTF-16 unit."""
    return re.sub(r"[^ -}]", lambda found: "~" + found[0].encode("utf-16-be", "surrogatepass").hex("~", 2), text)


def unescaped(text: str) -> str:
    """The reverse of `escaped`."""

    def decode(found: re.Match[str]) -> str:
        return bytes.fromhex(found[0].replace("~", "")).decode("utf-16-be", "surrogatepass")

    return re.sub(r"(?:~[0-9A-Fa-f]{4})+", decode, text)
