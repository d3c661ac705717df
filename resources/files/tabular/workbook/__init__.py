"""Excel and OpenDocument sheets. fastexcel gives their values, and a module for each format their layout."""

from .sheets import sheet_grids, sheet_names, workbook_grid

__all__ = ["sheet_grids", "sheet_names", "workbook_grid"]
