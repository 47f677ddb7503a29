"""Builds a new workbook from the text in workbook/."""
