"""Draws described sheets with XlsxWriter, as a workbook of their own."""
