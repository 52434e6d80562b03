"""A photo or PDF of a doctor's request, known by its content and rebuilt so that only what can be seen is left.

Rebuilding drops the place where a photo was taken, a document's author, and anything that could run.
"""

import logging
from dataclasses import dataclass
from io import BytesIO
from typing import IO, TYPE_CHECKING

from engine.errors import InputError, Phrase

if TYPE_CHECKING:
    from pypdf import PageObject
    from pypdf.generic import DictionaryObject, PdfObject

MOST_MEGABYTES, MOST_PAGES = 10, 50
MOST_BYTES = MOST_MEGABYTES * 1024 * 1024
# An A4 page at 200 dots an inch, where handwriting is still easy to read.
LONGEST_SIDE = 2400
# As decoded. A JPEG is decoded at a fraction of its size, so a phone's largest photo fits.
_MOST_PIXELS = 25_000_000
_DRAWN = {"/Type", "/Parent", "/MediaBox", "/CropBox", "/Rotate", "/UserUnit", "/Resources", "/Contents", "/Group"}
_ABOUT_A_STREAM = ("/Metadata", "/PieceInfo", "/LastModified", "/AF", "/OPI", "/Ref", "/F")
# A JPEG's segments for Exif and XMP, for IPTC, and for a comment.
_ABOUT_A_JPEG = (0xE1, 0xED, 0xFE)

# Its warnings about a damaged file quote the file.
logging.getLogger("pypdf").setLevel(logging.CRITICAL)


@dataclass(frozen=True, repr=False)
class Attachment:
    # "jpg" or "pdf".
    kind: str
    content: bytes


class BadAttachment(InputError):
    """The message says what is wrong with the file, without naming it."""


def read_attachment(file: IO[bytes]) -> Attachment:
    content = file.read(MOST_BYTES + 1)
    if not content:
        raise BadAttachment(Phrase("It is empty."))
    if len(content) > MOST_BYTES:
        raise BadAttachment(Phrase("It is larger than {n} MB.", n=MOST_MEGABYTES))
    is_pdf = b"%PDF-" in content[:1024] and not content.startswith((b"\xff\xd8", b"\x89PNG", b"RIFF", b"PK"))
    try:
        return Attachment("pdf", _rebuilt_pdf(content)) if is_pdf else Attachment("jpg", _rebuilt_photo(content))
    except BadAttachment:
        raise
    except Exception:
        # Both libraries meet damage with errors of every type.
        raise BadAttachment(Phrase("It is damaged or incomplete. Take the photo or save the file again.")) from None


def _rebuilt_photo(content: bytes) -> bytes:
    from PIL import Image, ImageOps, UnidentifiedImageError

    too_large = BadAttachment(Phrase("The picture has too many pixels. Take it at a lower resolution."))
    try:
        photo: Image.Image = Image.open(BytesIO(content), formats=("JPEG", "PNG", "WEBP"))
    except UnidentifiedImageError:
        raise BadAttachment(Phrase("It is neither a photo (JPEG, PNG or WebP) nor a PDF.")) from None
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise too_large from None
    shrink = min(LONGEST_SIDE / max(photo.size), 1)
    photo.draft(None, (max(int(photo.width * shrink), 1), max(int(photo.height * shrink), 1)))
    if photo.width * photo.height > _MOST_PIXELS:
        raise too_large
    if photo.mode == "I;16":
        # A scanner's 16 bits of grey, which a plain conversion would turn white.
        photo = photo.point(lambda grey: grey / 256)
    photo = ImageOps.exif_transpose(photo).convert("RGBA")
    photo.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    page = Image.new("RGB", photo.size, "white")
    page.paste(photo, mask=photo)
    page.save(rebuilt := BytesIO(), "JPEG", quality=85)
    return rebuilt.getvalue()


def _rebuilt_pdf(content: bytes) -> bytes:
    from pypdf import PdfReader, PdfWriter

    reader, writer = PdfReader(BytesIO(content)), PdfWriter()
    if reader.is_encrypted and not reader.decrypt(""):
        raise BadAttachment(Phrase("The PDF needs a password. Save or print it as a PDF without one."))
    if not 0 < len(reader.pages) <= MOST_PAGES:
        raise BadAttachment(Phrase("A PDF must have from 1 to {n} pages.", n=MOST_PAGES))
    for page in reader.pages:
        marks = _visible_marks(page)
        for key in page.keys() - _DRAWN:
            del page[key]
        _strip_streams([*(value for key, value in page.items() if key != "/Parent"), *marks])
        copy = writer.add_page(page)
        for mark in marks:
            writer.add_annotation(copy, mark.clone(writer))
    writer.metadata = None
    writer.write(rebuilt := BytesIO())
    return rebuilt.getvalue()


def _visible_marks(page: "PageObject") -> list["DictionaryObject"]:
    """Filled-in fields, stamps and signatures, each as a picture that does nothing."""
    from pypdf.annotations import FreeText
    from pypdf.generic import DictionaryObject, NameObject

    marks: list[DictionaryObject] = []
    for annotation in (each.get_object() for each in page.annotations or ()):
        if not isinstance(annotation, DictionaryObject) or "/Rect" not in annotation:
            continue
        if "/AP" in annotation:
            mark = DictionaryObject(
                {key: annotation[key] for key in annotation if key in ("/Rect", "/AP", "/AS", "/F")}
            )
            mark.update({NameObject("/Type"): NameObject("/Annot"), NameObject("/Subtype"): NameObject("/Stamp")})
            marks.append(mark)
        elif annotation.get_inherited("/FT") == "/Tx" and (typed := annotation.get_inherited("/V")):
            # The form left it to the viewer to draw what was typed.
            box = annotation.get_inherited("/Rect")
            marks.append(FreeText(text=str(typed), rect=box, font_size="9pt", border_color=None))
    return marks


def _strip_streams(pending: list["PdfObject"]) -> None:
    """A scanned page is a photo inside the PDF, with metadata of its own."""
    from pypdf.generic import StreamObject

    seen = set[int]()
    while pending:
        part = pending.pop().get_object()
        if not isinstance(part, dict | list) or id(part) in seen:
            continue
        seen.add(id(part))
        if isinstance(part, StreamObject):
            for key in _ABOUT_A_STREAM:
                part.pop(key, None)
            if part.get("/Filter") in ("/DCTDecode", ["/DCTDecode"]):
                StreamObject.set_data(part, _bare_jpeg(part.get_data()))
        pending.extend(part.values() if isinstance(part, dict) else part)


def _bare_jpeg(jpeg: bytes) -> bytes:
    """The same picture, not encoded again."""
    kept, at = [jpeg[:2]], 2
    while jpeg[at : at + 1] == b"\xff" and (marker := jpeg[at + 1]) not in (0xDA, 0xFF):
        end = at + 2 + int.from_bytes(jpeg[at + 2 : at + 4])
        if marker not in _ABOUT_A_JPEG:
            kept.append(jpeg[at:end])
        at = end
    return b"".join([*kept, jpeg[at:]])
