"""Columns of plain numbers, as loggers, spreadsheets and scripts write them."""
