"""A program that reads a release's CSV files keeps working."""

import csv

import pytest

from tests.interface import offered_columns, promised_columns
from tests.projects import read_json


def test_no_file_or_column_is_gone(site):
    assert sorted(promised_columns() - set(offered_columns(site))) == []


def test_the_importance_of_components_is_that_of_the_report(site):
    parts = read_json(site / "tomcat-5/report.json")["components"]["components"]
    rows = csv.DictReader((site / "tomcat-5/components.csv").read_text("utf-8-sig").splitlines())
    written = [float(row["Importance"]) if row["Importance"] else None for row in rows]
    assert written == pytest.approx([part["importance"] for part in parts], rel=1e-5)
    assert any(written)
