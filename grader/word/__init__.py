"""A document's tree as a Word file, behind a title page with named fields."""

from grader.word.title_page import check_title_page
from grader.word.writing import word_file

__all__ = ["check_title_page", "word_file"]
