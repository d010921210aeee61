"""Bytes → cells: workbooks, CSV, Word tables, zips and pictures, within stated limits."""
