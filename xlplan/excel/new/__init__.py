"""Making a workbook with the ribbon."""
