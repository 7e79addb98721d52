"""Tables between jobs, and tables for users."""

import json
from pathlib import Path

import pandas as pd

from tailshift.files import write_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def save_frames(target: Path, **frames: pd.DataFrame) -> None:
    """Keep text as text and numbers to the last bit, which a CSV would not."""
    write_text(target, json.dumps({name: frame.to_dict("list") for name, frame in frames.items()}))


def load_frames(path: Path) -> dict[str, pd.DataFrame]:
    saved = json.loads(path.read_text(encoding="utf-8"))
    frames = {name: pd.DataFrame(columns) for name, columns in saved.items()}
    return {name: frame.astype(object) if frame.empty else frame for name, frame in frames.items()}


def write_csv(target: Path, frame: pd.DataFrame) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = {name: column.map(_as_text) for name, column in frame.items() if not pd.api.types.is_numeric_dtype(column)}
    write_text(target, frame.assign(**text).to_csv(index=False, float_format="%.12g", lineterminator="\n"))


def _as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else value
