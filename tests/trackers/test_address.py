"""Reading URLs and drafting manifests, neither of which sends anything."""

import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.errors import InputError
from reportgen.manifest.schema import Manifest
from reportgen.remote.trackers.address import KINDS, parse_address
from reportgen.remote.trackers.draft_manifest import draft_manifest

# url, tracker, API, project
KNOWN = """
https://github.com/acme/app                      github    https://api.github.com          acme/app
github.com/acme/app/issues?q=bug                 github    https://api.github.com          acme/app
git@github.com:acme/app.js.git                   github    https://api.github.com       acme/app.js
https://api.github.com/repos/acme/app            github    https://api.github.com          acme/app
https://github.example/acme/app/                 github    https://github.example/api/v3   acme/app
https://acme.ghe.com/acme/app                    github    https://api.acme.ghe.com        acme/app
https://gitlab.com/a/b/app.git                   gitlab    https://gitlab.com/api/v4        a/b/app
https://code.example/a/app/-/issues              gitlab    https://code.example/api/v4        a/app
https://i.example/jira/browse/APP-12             jira      https://i.example/jira/rest/api      APP
https://i.example/projects/app/issues            jira      https://i.example/rest/api           APP
https://a.atlassian.net/jira/software/c/projects/AP/list jira https://a.atlassian.net/rest/api AP
https://b.example/bugs/buglist.cgi?product=App   bugzilla  https://b.example/bugs/rest          App
https://b.example/rest/bug?product=C%2B%2B       bugzilla  https://b.example/rest               C++
"""


@pytest.mark.parametrize("row", KNOWN.strip().splitlines(), ids=lambda row: row.split()[0])
def test_a_drafted_manifest_names_the_project_in_the_url(row):
    url, *expected = row.split()
    manifest = Manifest.model_validate(tomllib.loads(draft_manifest(url)))
    address = parse_address(manifest.tracker.url, manifest.tracker.kind)
    assert [address.kind, address.api, address.project] == expected
    assert address == parse_address(url)


def test_gitlab_may_be_installed_under_a_path():
    address = parse_address("https://h.example/gl/a/app", "gitlab", "https://h.example/gl/api/v4/")
    assert (address.api, address.project) == ("https://h.example/gl/api/v4", "a/app")


@pytest.mark.parametrize(
    ("url", "kind", "cause"),
    [
        ("https://code.example/acme/app", None, "--tracker"),
        ("https://github.com/acme/app", "trac", "not a tracker"),
        ("https://github.com/acme", None, "OWNER/REPOSITORY"),
        ("https://github.com/acme/%2e%2e", None, "OWNER/REPOSITORY"),
        ('https://jira.example/browse/A" OR project != "A', None, "browse/KEY"),
        ("https://b.example/buglist.cgi?product=A&product=B", None, "one Bugzilla project"),
        ("https://robot:s3cret@github.com/acme/app", None, "password"),
        ("file:///etc/hosts", None, "not an http"),
        ("https://github.com:port/acme/app", None, "not a web address"),
    ],
)
def test_a_bad_url_is_explained(url, kind, cause):
    with pytest.raises(InputError, match=cause) as raised:
        draft_manifest(url, kind)
    assert "s3cret" not in str(raised.value)


def test_a_draft_keeps_odd_names_as_text_and_drops_keys():
    product = "%22%0A%5Bgates%5D%5C+%E9%9A%9C%E5%AE%B3"
    text = draft_manifest(f"https://b.example/?product={product}&Bugzilla_api_key=s3cret")
    assert tomllib.loads(text)["name"] == '"\n[gates]\\ 障害'
    assert "s3cret" not in text


@given(st.sampled_from(["", "https://", "https://h.example/"]), st.text(), st.sampled_from(KINDS))
def test_any_text_gives_a_manifest_or_a_message(start, rest, kind):
    try:
        text = draft_manifest(start + rest, kind)
    except InputError as error:
        assert error.remedy
    else:
        assert tomllib.loads(text)["tracker"]["kind"] == kind
