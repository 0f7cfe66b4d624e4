"""The report as a workbook, report.xlsx."""
