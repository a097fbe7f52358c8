"""Shares, durations, ages and dates as people write them, to and from fractions and years.

A parser raises `InputError` with the fault and the fix; its caller adds the place and the value.
"""

import calendar
import datetime as dt
import math
import numbers
import re
import unicodedata
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from koplik.dates import parse_when
from koplik.errors import InputError

DAYS_IN_YEAR = 365.25
OLDEST = 100
"""The last age in completed years. It stands for everyone older too."""

# Exact, so that "60 months" and "5 years" are the same float.
_DAY = 1 / Fraction(DAYS_IN_YEAR)
_YEARS_IN = {"hour": _DAY / 24, "day": _DAY, "week": 7 * _DAY, "month": Fraction(1, 12), "year": Fraction(1)}
_SHORT = {"h": "hour", "hr": "hour", "d": "day", "w": "week", "wk": "week"}
_SHORT |= {"m": "month", "mo": "month", "mth": "month", "y": "year", "yr": "year"}
_MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905

_AMOUNT = r"(?:\d{1,99}(?:\.\d{0,99})?|\.\d{1,99})(?:[eE][+-]?\d{1,3})?"
DECIMAL = re.compile(rf"[+-]?{_AMOUNT}")
"""A number with a decimal point and no grouping. Readers of files bring other spellings to this one."""
_NUMBER = re.compile(rf"({DECIMAL.pattern}) ?(%?)")
_DURATION = re.compile(rf"(-?{_AMOUNT}) ?([a-z]*)")
_SPAN = re.compile(rf"({_AMOUNT}) ?([a-z]*?) ?(?:-|to) ?(<|under)? ?({_AMOUNT}) ?([a-z]*)")
_OPEN = re.compile(rf"({_AMOUNT}) ?(?:\+ ?([a-z]+)|([a-z]+) ?(?:\+|and (?:over|older)))")


@dataclass(frozen=True)
class AgeRange:
    """Ages in years from `start` up to, but not including, `end`. The two are equal for one exact age."""

    start: float
    end: float
    text: str = field(default="", compare=False, repr=False)
    """As it was written, if it was."""

    def __str__(self) -> str:
        if self.text:
            return self.text
        if self.start == self.end:
            return format_duration(self.start)
        return f"{format_duration(self.start)}-<{format_duration(self.end)}"

    @property
    def bare_end(self) -> int | None:
        """5, 10 or 15 if the text ends at so many years with no "<": programmes often mean under that age."""
        span = _SPAN.fullmatch(_tidy(self.text))
        return _bare_end(*span.groups()[2:]) if span else None


def _bare_end(under: str | None, high: str, unit: str) -> int | None:
    return int(float(high)) if not under and unit.startswith("y") and float(high) in (5, 10, 15) else None


def _tidy(text: str) -> str:
    """Undo what word processors do to spaces, dashes and capitals."""
    return " ".join(re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text)).lower().split())


def parse_number(value: object, *, percent: bool = False) -> float:
    """A finite number, or text that is one. With `percent`, "5%" is 0.05."""
    if isinstance(value, str) and (match := _NUMBER.fullmatch(_tidy(value))):
        if match[2] and not percent:
            raise InputError("This is a plain number, not a percentage. Leave out the % sign.")
        value = Fraction(match[1]) / (100 if match[2] else 1)
    if isinstance(value, str) and "," in value:
        raise InputError("Write numbers with a decimal point and no commas, such as 0.5 or 820000.")
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError('Write a fraction such as 0.95, or a percentage, "95%".' if percent else "Write a number.")
    if not -1e300 < value < 1e300:  # type: ignore[operator]
        raise InputError("Write a finite number.")
    return float(value)


def parse_share(value: object) -> float:
    """A fraction from 0 to 1, from 0.95 or "95%"."""
    share = parse_number(value, percent=True)
    if 1 < share <= 100 and "%" not in str(value):
        raise InputError(f'A bare share is a fraction, at most 1. Write "{share:g}%" or {share / 100:g}.')
    if not 0 <= share <= 1:
        raise InputError('Write a share from "0%" to "100%".')
    return share


def _unit(word: str) -> Fraction:
    singular = word.removesuffix("s")
    name = _SHORT.get(singular, singular)
    if name not in _YEARS_IN:
        raise InputError(f'"{word}" is not a unit of time. Use hours, days, weeks, months or years.')
    return _YEARS_IN[name]


def _years(amount: str, unit: str) -> Fraction:
    years = Fraction(amount) * _unit(unit)
    if not 0 <= years < 1e6:
        raise InputError("A duration cannot be negative." if years < 0 else "This is too long a time.")
    return years


def parse_duration(value: object) -> float:
    """Years, from text such as "8 days". A year is 365.25 days, and a month a twelfth of it."""
    match = _DURATION.fullmatch(_tidy(str(value))) if isinstance(value, str | numbers.Real) else None
    if not match:
        raise InputError('Write one number and a unit, such as "8 days", "10.5 months" or "2 years".')
    if not match[2]:
        raise InputError(f'This needs a unit: write "{match[1]} days", "{match[1]} months" or "{match[1]} years".')
    return float(_years(match[1], match[2]))


@lru_cache(maxsize=1024)
def format_duration(years: float) -> str:
    """Short text that `parse_duration` turns back into exactly `years`."""
    units = ("year", "month", "day") if years >= 2 else ("month", "day", "hour") if years else ("day",)
    for digits in (0, 1, 2, 4):
        for unit in units:
            amount = f"{round(years / float(_YEARS_IN[unit]), digits):.12g}"
            if float(Fraction(amount) * _YEARS_IN[unit]) == years:
                return f"{amount} {unit}{'' if amount == '1' else 's'}"
    return f"{float(years)!r} years"


def age_bounds(text: str, *, bare_end_is_under: bool = False) -> tuple[Fraction, Fraction | None]:
    """The first age and the age at which a range ends, in exact years. The end is None for "15+ years".

    A range is in completed units, so "1-5 years" ends at 6. Lists of campaigns write it for "under 5": with
    `bare_end_is_under`, a range to 5, 10 or 15 years ends there. Readers of files bring their spellings to these.
    """
    text = _tidy(text)
    if onward := _OPEN.fullmatch(text):
        return _years(onward[1], onward[2] or onward[3]), None
    if _DURATION.fullmatch(text):
        return (Fraction(parse_duration(text)),) * 2
    if not (span := _SPAN.fullmatch(f"0-{text}" if text.startswith(("<", "under")) else text)):
        raise InputError('Write ages such as "9 months", "9-59 months", "9 months-<15 years" or "15+ years".')
    low, low_unit, under, high, unit = span.groups()
    if not unit:
        raise InputError(f'This needs a unit: write "{text} months" or "{text} years".')
    if not under and Fraction(high).denominator != 1:
        raise InputError(f'A range ends at a whole number of completed units. To stop at {high}, write "<{high}".')
    start, end = _years(low, low_unit or unit), _years(high, unit)
    if not under and not (bare_end_is_under and _bare_end(under, high, unit) and start < end):
        end += _unit(unit)
    if end <= start:
        raise InputError('The range is backwards or empty. Put the younger age first, as in "9 months-4 years".')
    return start, end


def parse_ages(value: object) -> AgeRange:
    """One exact age, or a range in completed units: "9-59 months", "9 months-<5 years", "<5 years", "15+ years"."""
    start, end = age_bounds(str(value))
    if start > OLDEST or (end or 0) > OLDEST + 1:
        raise InputError(f'Ages go up to {OLDEST} years. For everyone from some age up, write "15+ years".')
    return AgeRange(float(start), float(OLDEST + 1 if end is None else end), text=" ".join(str(value).split()))


def parse_date(value: object) -> dt.date:
    """A date, or ISO text for one. Other orders of day and month are ambiguous, so they are refused."""
    if isinstance(value, dt.date):
        return dt.date(value.year, value.month, value.day)
    if isinstance(value, str) and (when := parse_when(value, order="iso")):
        return when.date
    raise InputError("Write a whole date as year-month-day, such as 2027-11-01.")


@lru_cache(maxsize=4096)
def decimal_year(date: dt.date) -> float:
    """The start of that day in years, each month being a twelfth: 1 July 2027 is 2027.5."""
    return date.year + _part_of_year(date.year, date.month, date.day)


def _part_of_year(year: int, month: int, day: int) -> float:
    return (month - 1 + (day - 1) / calendar.monthrange(year, month)[1]) / 12


def parse_day_of_year(value: object) -> float:
    """The part of the year gone by at the start of a day: "1 March", "March 1", "03-01" (month first) or a date."""
    text = _tidy(value.strftime("%m-%d") if isinstance(value, dt.date) else str(value))
    month = day = 0
    if match := re.fullmatch(r"(?:[0-9]{4}-)?([0-9]{2})-([0-9]{2})", text):
        month, day = int(match[1]), int(match[2])
    elif match := re.fullmatch(r"([0-9]{1,2}) ([a-z]{3,})|([a-z]{3,}) ([0-9]{1,2})", text):
        day, word = int(match[1] or match[4]), match[2] or match[3]
        month = next((number for number, name in enumerate(_MONTHS, 1) if name.lower().startswith(word)), 0)
    year = 2000 if (month, day) == (2, 29) else 2001
    if not (1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]):
        raise InputError('Write a day of the year, such as "1 March", or "03-01" with the month first.')
    return _part_of_year(year, month, day)


def format_day_of_year(part: float) -> str:
    """The inverse of `parse_day_of_year`."""
    if part == _part_of_year(2000, 2, 29):
        return "29 February"
    month = math.floor(part * 12 + 1e-9)
    return f"{round((part * 12 - month) * calendar.monthrange(2001, month + 1)[1]) + 1} {_MONTHS[month]}"
