import base64
import logging
from urllib.parse import quote

import pytest
from pydantic import ValidationError

from reportgen.errors import InputError
from reportgen.manifest.inputs import Tracker
from reportgen.remote.trackers.credentials import credentials_for, sign_in_advice
from tests.trackers import services
from tests.trackers.loopback import Answer, Server

GITHUB, GITLAB = {"GITHUB_TOKEN": "t"}, {"GITLAB_TOKEN": "t"}
ON_ACTIONS = GITHUB | {"GITHUB_API_URL": "https://api.github.com"}
ON_ENTERPRISE = GITHUB | {"GITHUB_SERVER_URL": "https://git.example"}
TWO_JIRAS = {
    "JIRA_TOKEN": "t",
    "JIRA_HOST": "a.example",
    "JIRA_TOKEN_B": "u",
    "JIRA_HOST_B": "https://B.example:8443/jira",
}


# These call a pure function: nothing is sent.
@pytest.mark.parametrize(
    ("kind", "api", "environ", "variable"),
    [
        ("github", "https://api.github.com", GITHUB, "GITHUB_TOKEN"),
        ("github", "https://api.github.com", GITHUB | {"GH_TOKEN": "u"}, "GH_TOKEN"),
        ("github", "https://api.github.com", GITHUB | {"GITHUB_HOST": ""}, "GITHUB_TOKEN"),
        ("github", "https://api.github.com", ON_ACTIONS, "GITHUB_TOKEN"),
        ("github", "https://api.github.com.example", GITHUB, ""),
        ("github", "https://api.github.com:8443", GITHUB, ""),
        ("github", "https://git.example/api/v3", GITHUB, ""),
        ("github", "http://127.0.0.1:8000/api/v3", GITHUB, ""),
        ("github", "https://git.example/api/v3", ON_ENTERPRISE, "GITHUB_TOKEN"),
        ("github", "https://api.git.example", ON_ENTERPRISE, ""),
        ("github", "https://api.github.com", ON_ENTERPRISE, ""),
        ("github", "https://api.a.ghe.com", GITHUB | {"GITHUB_HOST": "a.ghe.com"}, "GITHUB_TOKEN"),
        ("github", "https://api.github.com", {"GH_ENTERPRISE_TOKEN": "t"}, ""),
        ("github", "https://api.github.com", {"GITHUB_TOKEN_WORK": "t"}, ""),
        ("gitlab", "https://gitlab.com/api/v4", GITLAB, "GITLAB_TOKEN"),
        ("gitlab", "https://gitlab.com/api/v4", GITHUB, ""),
        ("gitlab", "https://gitlab.com/api/v4", GITLAB | {"CI_SERVER_URL": "git.example"}, ""),
        ("jira", "https://any.atlassian.net/rest/api", {"JIRA_TOKEN": "t"}, ""),
        ("jira", "https://a.example/rest/api", TWO_JIRAS, "JIRA_TOKEN"),
        ("jira", "https://b.example:8443/rest/api", TWO_JIRAS, "JIRA_TOKEN_B"),
        ("jira", "https://b.example/rest/api", TWO_JIRAS, ""),
        ("bugzilla", "https://bugs.example/rest", {"BUGZILLA_TOKEN": "t"}, ""),
    ],
)
def test_a_token_is_for_one_host(kind, api, environ, variable):
    credentials = credentials_for(kind, api, environ)
    assert credentials.variable == variable
    assert bool(credentials.headers or credentials.query) == bool(variable)


def test_a_token_needs_https():
    with pytest.raises(InputError, match="unencrypted"):
        credentials_for("gitlab", "http://gitlab.com/api/v4", GITLAB)


def test_a_mangled_token_is_refused_without_being_shown():
    with pytest.raises(InputError, match="line break") as raised:
        credentials_for("github", "https://api.github.com", {"GH_TOKEN": "top\nsecret"})
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize("key", ["token", "token_env", "host"])
def test_a_manifest_has_no_say_in_tokens(key):
    with pytest.raises(ValidationError):
        Tracker.model_validate({"url": "https://github.com/acme/app", key: "HOME"})


def presented(request):
    in_header = request.headers["Authorization"] or request.headers["PRIVATE-TOKEN"]
    in_header = in_header or request.headers["X-BUGZILLA-API-KEY"]
    return in_header or request.query.get("Bugzilla_api_key")


def test_every_request_carries_the_token_and_nothing_else_does(site, caplog):
    site.sign_in()
    with caplog.at_level(logging.INFO):
        outcome = site.fetch()
    prefix = "Bearer " if site.service.kind in ("github", "jira") else ""
    requests = site.service.requests
    if site.service.kind == "bugzilla":  # its version says how to send the key
        assert presented(requests.pop(0)) is None
    assert {presented(request) for request in requests} == {prefix + site.token}
    assert "HTTP Request" in caplog.text
    assert "s3cret" not in f"{site.log}{outcome}{caplog.text}{site.path.read_text()}"


def test_jira_cloud_signs_in_with_an_address(serve):
    site = serve(services.JiraCloud)
    site.sign_in()
    site.environ["JIRA_EMAIL"] = "robot@example.org"
    site.fetch()
    scheme, pair = presented(site.service.requests[0]).split()
    assert (scheme, base64.b64decode(pair).decode()) == ("Basic", f"robot@example.org:{site.token}")


@pytest.mark.parametrize("status", [401, 500])
def test_a_token_that_the_server_echoes_is_blanked(site, status):
    site.sign_in()
    echo = Answer({"message": f"{site.token} or {quote(site.token, safe='')} is wrong"}, status)
    site.service.interfere = lambda request: echo
    with pytest.raises(InputError, match=r"\*\*\* or \*\*\* is wrong") as raised:
        site.fetch()
    assert "s3cret" not in f"{raised.value}{site.log}"


@pytest.mark.parametrize("by_api_url", [False, True])
def test_an_edited_manifest_gets_no_token(github, serve, by_api_url):
    github.sign_in()
    other = serve(services.GitHub).service
    edit = {"api_url": f"{other.root}/api/v3"} if by_api_url else {"url": other.root + other.page}
    github.tracker |= edit
    github.fetch()
    assert {presented(request) for request in other.requests} == {None}
    assert "not for this host, so not sent: GITHUB_TOKEN" in github.log


def test_a_redirect_to_another_host_is_not_followed(site):
    site.sign_in()
    with Server() as other:
        site.service.answer_first(Answer({}, 302, {"Location": f"{other.root}/?k={site.token}"}))
        with pytest.raises(InputError, match="another address") as raised:
            site.fetch()
    assert other.requests == []
    assert "s3cret" not in str(raised.value)


def test_a_link_to_another_host_is_not_followed(github):
    github.sign_in()
    with Server() as other:
        github.service.answer_first(Answer([], headers={"Link": f'<{other.root}/>; rel="next"'}))
        with pytest.raises(InputError, match="another address"):
            github.fetch()
    assert other.requests == []


@pytest.mark.parametrize(
    ("kind", "token"),
    [("github", "GH_TOKEN"), ("github", "GH_ENTERPRISE_TOKEN"), ("gitlab", "GITLAB_TOKEN")],
)
def test_following_the_advice_on_a_withheld_token_sends_it(kind, token):
    api, environ = "https://forge.invalid:8443/api", {token: "secret"}
    advice = sign_in_advice(kind, api, credentials_for(kind, api, environ))
    variable, host = advice.rpartition(" set ")[2].removesuffix(".").split("=")
    assert "secret" not in advice
    assert credentials_for(kind, api, environ | {variable: host}).variable == token
