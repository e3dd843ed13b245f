"""Each piece of advice on the page, against a history planted to call for it."""

from reportgen.report.portfolio_page import card_of
from reportgen.report.project_page import project_page
from tests.projects import assess, counts, write_project

MONTHLY = 'unit = "month"\nstart = 2020-01-01'


def test_the_page_says_stay_when_the_plan_does(tmp_path):
    report = assess(write_project(tmp_path, counts(*[1] * 36), faults=MONTHLY))
    answer = project_page(report).questions["upgrade"].answer
    assert report.upgrade.action == "stay"
    assert answer.headline == "Stay: no update pays within 12 months"
    assert card_of(report, "p").action.startswith(answer.headline)
