"""Which family of names is the project's own."""

import datetime as dt
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.releases.families import Families, choose_families, with_fix_versions
from reportgen.releases.scheme import scheme_of
from reportgen.releases.versions import is_version_name
from tests.assessments.planted import START


def dated(names):
    """Each comes ten days after the one before."""
    return {name: START + dt.timedelta(10 * at) for at, name in enumerate(names.split())}


@pytest.mark.parametrize(
    ("names", "own"),
    [
        ("v1.43.0 v1.44.0 app-v1.44.1 app-v1.45.0", None),
        ("v1.43.0 v1.44.0 app-v1.45.0 v1.44.1", None),  # a late patch under the old name
        ("acme-0.9 acme-1.0 new-1.1 new-1.2 new-1.3", None),
        ("v1.0 release-1.1 rel/1.2 LIB_1_2_1 1.3", None),
        ("Juno-4.2 Kepler-4.3 Luna-4.4", None),
        ("v1.0.0 v1.1.0 sdk-v0.1.0 sdk-v0.2.0 sdk-v0.3.0", "v1.0.0 v1.1.0"),
        ("v1.0.0 v1.1.0 cmd/tool/v2.0.0", "v1.0.0 v1.1.0"),
        ("v1.0.0 v1.1.0 agent-v1.0.0 agent-v1.1.0 agent-v1.2.0", "v1.0.0 v1.1.0"),
        ("v0.9.0 plug@1.1.0 plug@1.2.0 v2.0.0", "v0.9.0 v2.0.0"),
        ("plug@1.1.0 v2.0.0 plug@1.1.1 plug@1.1.2 plug@1.1.3", "v2.0.0"),
        ("docker/1.0 x-1.0 docker/1.1 docker/1.2 base_1.3", "x-1.0"),
        ("v1.0.0 v1.1.0 web-shop-v2.0.0", None),
        ("@a/util@0.1 @a/util@0.2 @a/shop@3.0 @a/util@0.3", "@a/shop@3.0"),
        ("debian/1.0 debian/1.1", None),
        ("util-0.1 util-0.2 util-0.3 shop-1.0 util-0.4 shop-1.1", "shop-1.0 shop-1.1"),
    ],
)
def test_the_projects_own(names, own):
    families = choose_families(dated(names), [], ["shop", "web-shop"])
    assert list(filter(families.keeps, names.split())) == (own or names).split()


def test_bare_tags_that_stopped_years_ago_give_way():
    releases = dated("1.0 5.0 core@0.1 core@0.2 core@0.3")
    releases |= {"1.0": dt.date(2010, 1, 1), "5.0": dt.date(2011, 1, 1)}
    assert choose_families(releases, [], []).own == {"core"}


@pytest.mark.parametrize(
    ("named", "asked", "kept"),
    [
        ({"1.0": 9, "Billing 1.0": 3}, [], ["1.0"]),
        ({"1.0": 9, "Billing 1.0": 3}, ["Billing 1.0"], ["Billing 1.0"]),
        ({"Shop 1.0": 9, "1.1": 3, "Billing 1.1": 2}, [], ["Shop 1.0", "1.1"]),
        ({"1.1": 9, "Shop 1.0": 3}, [], ["1.1", "Shop 1.0"]),
    ],
)
def test_fix_versions(named, asked, kept):
    families = with_fix_versions(Families(frozenset([""])), named, ["v1.0", "v1.1"], asked)
    assert list(filter(families.keeps, named)) == kept


_PIECES = [
    "v",
    "1",
    "0",
    "20240101",
    "9" * 13,
    ".",
    "_",
    "-",
    "+",
    "/",
    "@",
    "rc",
    "b",
    " ",
    "１",
    "٣",
    "²",
    "!",
]
_NAMES = st.lists(st.sampled_from(_PIECES), min_size=1, max_size=8).map("".join)


@given(st.dictionaries(_NAMES, st.none() | st.dates(START), min_size=1, max_size=8))
def test_any_names_can_be_chosen_among_and_ordered(releases):
    families, scheme = choose_families(releases, [], []), scheme_of(releases)
    assert any(map(families.keeps, releases))
    assert not families.own & families.others
    assert all(scheme.parse(name) for name in releases if is_version_name(name))
    versions = sorted(filter(None, map(scheme.parse, releases)))
    assert all(not later < earlier for earlier, later in pairwise(versions))
