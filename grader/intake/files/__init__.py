"""Reading workbooks, CSV files, Word tables, zips and pictures, within stated limits."""
