"""The result sheets of the lot model, and what a workbook remembers of its solve."""
