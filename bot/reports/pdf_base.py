"""An A4 document in one typeface, regular and bold. It loads fpdf2, so import it where it is used."""

import logging
import shutil
import tempfile
import unicodedata
import weakref
from functools import cache
from io import BytesIO
from pathlib import Path

from fontTools import subset, ttLib
from fpdf import FPDF
from fpdf.fonts import TTFFont

from bot.i18n import LANGUAGES
from bot.reports.fonts import FILES, font_folder

FONT = "DejaVu"
_MISSING = "\N{REPLACEMENT CHARACTER}"
_WESTERN = frozenset([*map(chr, range(0x20, 0x7F)), *map(chr, range(0xA0, 0x100)), *"–—‘’“”•…→\u202f\n", _MISSING])
# What every PDF reader can draw in Helvetica.
_STANDARD = frozenset(bytes([*range(0x20, 0x7F), *range(0x80, 0x100)]).decode("cp1252", errors="ignore"))

# It narrates every step of cutting a font down.
logging.getLogger("fontTools").setLevel(logging.WARNING)


class Document(FPDF):
    """In DejaVu Sans. A character that it lacks is drawn as U+FFFD.

    Most of a short document's time and size go on its fonts, so `wording` is all the text that it will hold. If that
    is plain Western text, it gets small fonts that are cut once a process or, with `any_font`, the reader's Helvetica.
    """

    def __init__(self, title: str, language: str, wording: str, *, any_font: bool = False) -> None:
        super().__init__(format="A4")
        if any_font and _STANDARD.issuperset("".join(wording.split())):
            self._drawable, self.core_fonts_encoding = _STANDARD, "cp1252"
            self.set_font("Helvetica", size=10)
        else:
            self._embed_fonts(western=_WESTERN.issuperset(wording))
            self.set_font(FONT, size=10)
        # Otherwise "{nb}" in somebody's text would turn into the number of pages.
        self.alias_nb_pages("")
        self.set_title(title)
        self.set_creator("Encaminha")
        self.set_lang(LANGUAGES[language].replace("_", "-"))

    def normalize_text(self, text: str) -> str:
        if not self._drawable.issuperset(text):
            text = "".join(self._nearest(character) for character in unicodedata.normalize("NFC", text))
        return super().normalize_text(text)

    def as_bytes(self) -> bytes:
        return bytes(self.output())

    def _embed_fonts(self, *, western: bool) -> None:
        self._drawable = _WESTERN if western else _all_characters()
        folder = self._western_fonts() if western else font_folder()
        for style, name in FILES.items():
            self.add_font(FONT, style, folder / name)
        for font in self.fonts.values():
            if isinstance(font, TTFFont):
                # Otherwise every glyph is unpacked and packed again on saving, for bounds that are already right.
                font.ttfont.recalcBBoxes = False

    def _nearest(self, character: str) -> str:
        if character in self._drawable:
            return character
        if character.isspace():
            return " "
        return "" if unicodedata.category(character) in ("Cc", "Cf", "Mn") else _MISSING

    def _western_fonts(self) -> Path:
        # fpdf2 reads fonts only from files.
        folder = Path(tempfile.mkdtemp(prefix="encaminha-fonts-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        for name in FILES.values():
            (folder / name).write_bytes(_cut_down(name))
        return folder


@cache
def _all_characters() -> frozenset[str]:
    in_each = []
    for name in FILES.values():
        with ttLib.TTFont(font_folder() / name, lazy=True) as font:
            in_each.append(frozenset(map(chr, font.getBestCmap())))
    return frozenset.intersection(*in_each) | {"\n"}


@cache
def _cut_down(name: str) -> bytes:
    options = subset.Options(notdef_outline=True, recommended_glyphs=True, hinting=False, glyph_names=True)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH", "kern"]
    cutter = subset.Subsetter(options)
    cutter.populate(text="".join(_WESTERN))
    with ttLib.TTFont(font_folder() / name, recalcTimestamp=False, recalcBBoxes=False) as font:
        cutter.subset(font)
        font.save(cut := BytesIO())
    return cut.getvalue()
