"""Tables as CSV and records as JSON, in forms that spreadsheets and programs both read rightly."""

import codecs
import csv
import datetime
import io
import json
import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from koplik.report.common.wording import printable

if TYPE_CHECKING:
    import pandas as pd


def csv_bytes(table: "pd.DataFrame") -> bytes:
    """A table as UTF-8 CSV, with every digit of its numbers and without its index.

    Text that a spreadsheet would run as a formula gets an apostrophe before it. Excel needs a byte order mark to read
    accents, and some programs stumble on one, so only a file that is not plain ASCII has it.
    """
    import pyarrow as pa  # ten times as fast as DataFrame.to_csv
    import pyarrow.csv

    columns = [_safe_column(column) for _, column in table.items()]
    header, body = io.StringIO(), io.BytesIO()
    csv.writer(header, lineterminator="\n").writerow(_as_text(str(name)) for name in table.columns)
    names = [str(place) for place in range(len(columns))]
    pyarrow.csv.write_csv(pa.table(columns, names=names), body, pyarrow.csv.WriteOptions(include_header=False))
    content = header.getvalue().encode() + body.getvalue()
    return content if content.isascii() else codecs.BOM_UTF8 + content


def json_text(record: object) -> str:
    """Strict JSON, in ASCII so that no console can spoil it. A DataFrame becomes a list of rows, and NaN null."""
    return json.dumps(plain(record), indent=2, allow_nan=False) + "\n"


def plain(value: Any, digits: int | None = None) -> Any:
    """A value in JSON's own types, with floats cut to `digits` significant figures if that is given."""
    if isinstance(value, float):
        return (float(f"{value:.{digits}g}") if digits else value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):  # most are, and the tests below are slow
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item, digits) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, digits) for item in value]
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, PurePath):
        return str(value)
    if hasattr(value, "columns"):
        return plain(value.to_dict("records"), digits)
    return plain(value.tolist(), digits) if hasattr(value, "tolist") else value


def _safe_column(column: "pd.Series[Any]") -> Any:
    import pyarrow as pa

    if column.dtype.kind in "biuf":
        return pa.array(column, from_pandas=True)
    places, values = column.factorize()
    return pa.array([_as_text(plain(value)) for value in values], pa.string()).take(pa.array(places, mask=places < 0))


def _as_text(value: object) -> str:
    text = printable(value)
    formula = isinstance(value, str) and text.lstrip().startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠"))
    return f"'{text}" if formula else text
