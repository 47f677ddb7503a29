"""Planning a workbook."""
