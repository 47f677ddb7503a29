"""The look that all result sheets share."""

from xlplan.book.page import Style

WHOLE = "#,##0"
TENTHS = "#,##0.0"
DECIMAL = "#,##0.00"
PERCENT = "0.0%"

NAVY = "1F3864"
SERIES_COLOURS = ("2F5597", "F4B183", "7F7F7F", "A9D18E", "7030A0", "FFD966")  # dark and light in turn, for grey print

PLAIN = Style()
TITLE = Style(bold=True, size=16, colour=NAVY)
HEADING = Style(bold=True, size=12, colour=NAVY)
TEXT = Style(wrap=True)
NOTE = Style(wrap=True, colour="595959")
SMALL = Style(size=8, colour="595959")
STAMP = Style(wrap=True, italic=True)
LEAD = Style(wrap=True, bold=True)
ALERT = Style(wrap=True, bold=True, colour="9C0006")
HEADER = Style(bold=True, colour="FFFFFF", fill=NAVY, wrap=True)
ROW = Style(bottom="hair")
TOTAL = Style(bold=True, top="thin")
LINK = Style(bottom="hair", underline=True, colour="0563C1")
