"""Texts in GSM's own alphabet, in which a segment holds 160 characters. One "ã" or emoji would make that 70."""

import re
import string
import unicodedata

# The basic table as far as every carrier passes it on. Others, such as "[" and "~", count double.
_KEPT = frozenset(string.ascii_letters + string.digits + " \n@$_!\"#%&'()*+,-./:;<=>?[]{}|~^\\")
_NEAREST = str.maketrans({**dict.fromkeys("“”«»", '"'), **dict.fromkeys("‘’`", "'"), **dict.fromkeys("–—·•→", "-")})
_PICTURES_WITH_MEANING = str.maketrans({"✅": "(+)", "❌": "(x)"})


def plain(text: str) -> str:
    """Without accents, pictures or blank lines."""
    # Where a picture is all that tells two choices apart, as in "✅ K7BCD2F" and "❌ K7BCD2F", it stays as a sign.
    text = re.sub(r"[✅❌](?= [A-Z0-9]{5,}\b)", lambda found: found[0].translate(_PICTURES_WITH_MEANING), text)
    kept = "".join(filter(_KEPT.__contains__, unicodedata.normalize("NFKD", text.translate(_NEAREST))))
    return "\n".join(filter(None, (" ".join(line.split()) for line in kept.splitlines())))
