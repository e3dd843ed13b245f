"""Estimated widths, against the font's own."""

import pytest
from fontTools.ttLib import TTFont

from reportgen.report.page import Table
from reportgen.report.style import TEMPLATES
from reportgen.report.widths import column_shares, width


@pytest.mark.parametrize(
    "text", ["12,345.67", "MAPREDUCE", "HADOOP-1234", "WWW", "common", "documentation", "Q&A"]
)
def test_a_cell_fits_its_estimate_with_a_digit_to_spare(text):
    with TTFont(TEMPLATES / "fonts" / "SourceSans3-Regular.ttf") as font:
        names, metrics = font.getBestCmap(), font["hmtx"]
        digits = sum(metrics[names[ord(each)]][0] for each in text) / metrics["zero"][0]
    assert digits <= width(text) + 1


def test_columns_share_the_width_by_their_longest_shown_cell():
    rows = [("1234567", "1"), ("1", "1" * 50)]
    assert column_shares(Table("t", "", ("a", "1" * 27), rows, most=1)) == [25, 75]


def test_a_table_that_is_narrow_or_must_wrap_is_left_to_the_layout():
    assert column_shares(Table("t", "", ("a", "b"), [("1", "2")], narrow=True)) == []
    assert column_shares(Table("t", "", ("a", "b"), [("1", "word " * 30)])) == []
