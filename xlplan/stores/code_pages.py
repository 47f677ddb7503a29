"""Tells text in Windows-1252 from text in another code page, which any bytes would pass for."""

import codecs
import locale
import re

_BYTES_GLANCED_AT = 2**22
_COMMON = "\xa0°µ€–—‘’“”„«»±§®™…"  # signs that Western text does put beside an accented letter
_RUN = re.compile(rf"[^\x00-\x7f{_COMMON}]{{2,}}|(?<=[A-Za-z])[³¹£¥¿¾¼](?=[a-z])|[\x81\x8d\x8f\x90\x9d]|[ƒ‚ˆ‰‹][@-~]")
_WORD = re.compile(r"[^\s,;|\"]*")


def garbled_word(data: bytes) -> tuple[int, str] | None:
    """The line and the text of the first word that is none in a Western language, if the bytes are Windows-1252."""
    text = data[:_BYTES_GLANCED_AT].decode("cp1252", "replace")
    for run in _RUN.finditer(text):
        letters = run[0].replace("ß", "")
        if len(run[0]) != 2 or not run[0].isalpha() or not (letters.islower() or letters.isupper()):
            start = max(text.rfind(mark, 0, run.start()) for mark in ' \t\r\n,;|"') + 1
            word = _WORD.match(text, start)
            return text.count("\n", 0, start) + 1, word[0][:30] if word else run[0]
    return None


def own_code_page() -> str | None:
    """This computer's code page, in which its Excel saves CSV files, unless that is one that is tried anyway."""
    name = codecs.lookup(locale.getencoding()).name
    return None if name in ("utf-8", "ascii", "cp1252", "iso8859-1") else name
