"""Result sheets, and what a workbook remembers of a solve. What is outside `period` serves either model."""
