"""Charts that the PDF alone has room for."""

from calendar import monthrange
from collections.abc import Mapping
from datetime import date

from bot.reports.picture import BLUE, INK, MUTED, RULE, Line, Picture, Text, box

_WIDTH, _BASE, _TALLEST = 736, 112, 70


def daily_chart(title: str, month: date, counts: Mapping[date, int]) -> Picture:
    days = monthrange(month.year, month.month)[1]
    step, most = _WIDTH / days, max(counts.values(), default=1)
    picture = Picture(title, _WIDTH, _BASE + 18, [Text((0, 15), title, 13.5, bold=True)])
    for number in range(1, days + 1):
        middle = (number - 0.5) * step
        picture.shapes.append(Text((middle, _BASE + 13), str(number), 9.5, MUTED, anchor="middle"))
        if count := counts.get(month.replace(day=number), 0):
            height = _TALLEST * count / most
            picture.shapes.append(box(middle - 0.35 * step, _BASE - height, 0.7 * step, height, BLUE))
            picture.shapes.append(Text((middle, _BASE - height - 3), str(count), 8.5, INK, anchor="middle"))
    picture.shapes.append(Line([(0, _BASE), (_WIDTH, _BASE)], RULE, 1))
    return picture
