"""A PDF as its reader gets it."""

from contextlib import closing

import pypdfium2
import zxingcpp


def pages_of(content):
    """Each page's text, on one line."""
    with closing(pypdfium2.PdfDocument(content)) as document:
        return [" ".join(page.get_textpage().get_text_bounded().split()) for page in document]


def picture_of(content, dpi=100):
    with closing(pypdfium2.PdfDocument(content)) as document:
        return document[0].render(scale=dpi / 72).to_pil().copy()


def qr_code_in(content):
    (found,) = zxingcpp.read_barcodes(picture_of(content))
    return found.text
