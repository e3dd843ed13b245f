"""A program written against a release keeps working."""

import json

import pytest

import reportgen
from reportgen.report.copies import RELEASED_TERMS
from reportgen.version import __version__
from tests.interface import offered, promised
from tests.projects import counts, write_project


def test_nothing_that_was_released_is_gone():
    assert sorted(set(promised()) - set(offered())) == []


def test_everything_new_is_recorded():
    assert sorted(set(offered()) - set(promised())) == [], "run: make schemas"


def test_every_release_has_its_templates_terms_recorded():
    assert __version__ in json.loads(RELEASED_TERMS.read_text("utf-8")), "run: make schemas"


@pytest.mark.slow
def test_the_results_of_public_functions_keep_their_attributes(tmp_path):
    [fit] = reportgen.fit_growth(reportgen.Counts([1, 1], [3, 1]), ["constant"])
    assert (fit.id, fit.bounded, fit.parameters) == ("constant", False, {"rate": 2})
    assert fit.aic == 2 - 2 * fit.log_likelihood
    project = write_project(tmp_path / "p", counts(3, 1))
    result = reportgen.build(project, tmp_path / "site", formats="json")
    assert (result.out, result.built, result.failed) == (tmp_path / "site", ["p"], {})
