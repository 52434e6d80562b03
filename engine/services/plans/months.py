"""Months as DATASUS numbers them: 202212 is December 2022."""

import re
from datetime import date

from engine.errors import InputError


def parse_month(text: str) -> int:
    match = re.fullmatch(r"((?:19|2[0-9])[0-9]{2})-(0?[1-9]|1[0-2])", text.strip())
    if not match:
        raise InputError(f"{text!r} is not a month. Write it as YYYY-MM, such as 2022-12.")
    return int(match[1]) * 100 + int(match[2])


def first_day_of(text: str) -> date:
    return date(*divmod(parse_month(text), 100), 1)


def month_text(competence: int) -> str:
    return f"{competence // 100}-{competence % 100:02}"


def months_after(competence: int, months: int) -> int:
    year, month = divmod(competence // 100 * 12 + competence % 100 - 1 + months, 12)
    return year * 100 + month + 1
