"""Word files as students and departments make them."""

import io

import docx

from tests.support.groups import photo

SOLUTION = "Скорость находим из уравнения неразрывности: получилось 1,234 м/с."


def edited(content, change):
    """The Word file after `change`, saved anew. With no content, a new file."""
    document = docx.Document(io.BytesIO(content) if content else None)
    change(document)
    document.save(saved := io.BytesIO())
    return saved.getvalue()


def written(content, text=SOLUTION):
    return edited(content, lambda document: document.add_paragraph(text))


def with_photo(content):
    return edited(content, lambda document: document.add_picture(io.BytesIO(photo())))


def retyped(content, old, new):
    def change(document):
        for run in (run for paragraph in document.paragraphs for run in paragraph.runs):
            if old in run.text:
                run.text = run.text.replace(old, new)

    return edited(content, change)


def title_page(*lines):
    """Each line is the pieces into which Word has cut it."""

    def change(document):
        for pieces in lines:
            paragraph = document.add_paragraph()
            for piece in pieces:
                paragraph.add_run(piece)

    return edited(None, change)


def text_of(content):
    root = docx.Document(io.BytesIO(content)).element
    return "\n".join("".join(each.xpath(".//w:t/text()")) for each in root.xpath("//w:p"))
