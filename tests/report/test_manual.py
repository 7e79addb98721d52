"""docs/results.md."""

import re
from pathlib import Path

import pytest
from report.made_up import made_up

from tailshift.report.netcdf import write_effects

MANUAL = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")


def test_every_column_is_explained():
    results = made_up(2)
    for table, text in re.findall(r"^### (\w+)\.csv\n(.*?)(?=^#)", MANUAL, re.MULTILINE | re.DOTALL):
        first_cells = " ".join(re.findall(r"^\|([^|]*)\|", text, re.MULTILINE))
        assert set(re.findall(r"`(\w+)`", first_cells)) == set(getattr(results, table).columns), table
    assert MANUAL.count(".csv\n") == 8


def test_the_example_prints_the_mean_change(tmp_path, monkeypatch, capsys):
    results = made_up()
    write_effects(results, tmp_path / "reports/demo/effects.nc")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], {})
    expected = results.effects.query("method == 'tiee' and tau == 0.99")["estimate"].mean()
    assert float(capsys.readouterr().out) == pytest.approx(expected)
