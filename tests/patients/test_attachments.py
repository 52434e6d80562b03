from io import BytesIO

import pytest
from fpdf import FPDF
from PIL import Image
from pypdf import PdfReader, PdfWriter
from pypdf.annotations import Link
from pypdf.generic import ArrayObject, DictionaryObject, FloatObject, NameObject, TextStringObject

from engine.sources.attachments import LONGEST_SIDE, MOST_BYTES, MOST_PAGES, BadAttachment, read_attachment
from tests.support.patients import photo
from tests.support.pdfs import pages_of, picture_of

SECRET = "Onde-a-foto-foi-tirada"


def rebuilt(content):
    return read_attachment(BytesIO(content))


def tagged_photo(kind="JPEG", orientation=1):
    exif = Image.Exif()
    exif.update({0x010E: SECRET, 0x0112: orientation})
    return photo(kind=kind, exif=exif, comment=SECRET, xmp=SECRET.encode())


def document(pages=1):
    pdf = FPDF()
    pdf.set_font("Helvetica")
    for _ in range(pages):
        pdf.add_page()
        pdf.text(20, 20, "Solicito ecografia")
    pdf.image(BytesIO(tagged_photo()), 0, 100, 210)
    return PdfWriter(clone_from=BytesIO(pdf.output()))


def saved(writer):
    writer.write(content := BytesIO())
    return content.getvalue()


def with_password(password):
    writer = document()
    writer.encrypt(password, "owner", algorithm="AES-128")
    return saved(writer)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
def test_a_photo_keeps_its_picture_upright_and_nothing_else(kind):
    content = tagged_photo(kind, orientation=6) + b"<script>%PDF-1.4"
    file = rebuilt(content)
    assert SECRET.encode() in content and SECRET.encode() not in file.content and b"<script>" not in file.content
    picture = Image.open(BytesIO(file.content))
    assert (file.kind, picture.format, picture.size) == ("jpg", "JPEG", (40, 60)) and picture.getpixel((9, 9))[0] > 240


def test_a_phones_largest_photo_is_shrunk():
    assert Image.open(BytesIO(rebuilt(photo((8000, 6000))).content)).size == (LONGEST_SIDE, 1800)


@pytest.mark.parametrize(("mode", "colour", "grey"), [("RGBA", (0, 0, 0, 0), 255), ("I;16", 32768, 128), ("1", 0, 0)])
def test_a_scan_keeps_its_shades(mode, colour, grey):
    Image.new(mode, (8, 8), colour).save(content := BytesIO(), "PNG")
    assert Image.open(BytesIO(rebuilt(content.getvalue()).content)).getpixel((4, 4))[0] == pytest.approx(grey, abs=2)


def test_a_pdf_keeps_what_is_seen_and_nothing_that_runs_or_describes_it():
    writer = document()
    writer.add_metadata({"/Author": SECRET})
    script = {NameObject("/S"): NameObject("/JavaScript"), NameObject("/JS"): TextStringObject("app.alert(1)")}
    writer.root_object[NameObject("/OpenAction")] = DictionaryObject(script)
    writer.pages[0][NameObject("/AA")] = DictionaryObject({NameObject("/O"): DictionaryObject(script)})
    writer.add_attachment("hidden.exe", b"MZ")
    writer.add_annotation(0, Link(rect=(0, 0, 99, 99), url="https://example.org/"))
    field = {"/Subtype": NameObject("/Widget"), "/FT": NameObject("/Tx"), "/V": TextStringObject("CID K40")}
    field["/Rect"] = ArrayObject(map(FloatObject, (50, 700, 300, 720)))
    writer.add_annotation(0, DictionaryObject({NameObject(key): value for key, value in field.items()}))
    before = saved(writer)
    after = rebuilt(before).content
    for part in (SECRET.encode(), b"/JavaScript", b"/EmbeddedFile", b"/URI", b"/Author"):
        assert part in before and part not in after
    assert pages_of(after) == ["Solicito ecografia"] and picture_of(after).getpixel((400, 600))[1] < 20
    assert [each.get_object()["/Contents"] for each in PdfReader(BytesIO(after)).pages[0].annotations] == ["CID K40"]


def test_a_pdf_that_opens_with_no_password_is_taken():
    assert pages_of(rebuilt(with_password("")).content) == ["Solicito ecografia"]


@pytest.mark.parametrize(
    ("make", "why"),
    [
        (lambda: b"", "empty"),
        (lambda: b"<svg xmlns='http://www.w3.org/2000/svg'><script>alert(1)</script></svg>", "neither"),
        (lambda: photo(kind="GIF"), "neither"),
        (lambda: photo((600, 400))[:-200], "damaged"),
        (lambda: b"%PDF-1.7\n<html>", "damaged"),
        (lambda: photo() + bytes(MOST_BYTES), "larger"),
        (lambda: photo((6000, 5000), "PNG", compress_level=1), "pixels"),
        (lambda: saved(document(MOST_PAGES + 1)), "pages"),
        (lambda: with_password("secret"), "password"),
    ],
)
def test_anything_else_is_refused_with_its_reason(make, why):
    with pytest.raises(BadAttachment, match=why):
        rebuilt(make())
