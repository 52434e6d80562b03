"""Breaking text into lines. fpdf2 does it a letter at a time, which is slow."""

from collections.abc import Callable


def lines_of(text: str, width: float, measure: Callable[[str], float]) -> list[str]:
    """A word that is too long for a line is broken."""
    lines, used, space = [""], 0.0, measure(" ")
    for word in text.split():
        needed = measure(word)
        if lines[-1] and used + space + needed <= width:
            lines[-1], used = f"{lines[-1]} {word}", used + space + needed
            continue
        lines += [""] if lines[-1] else []
        for piece in word if needed > width else [word]:
            if lines[-1] and measure(lines[-1] + piece) > width:
                lines.append("")
            lines[-1] += piece
        used = measure(lines[-1])
    return lines
