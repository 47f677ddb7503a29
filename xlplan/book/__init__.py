"""A workbook in the abstract: cells, addresses, pages, styles and edits. It knows no file and no planning."""
