"""Finding where a Bugzilla keeps its API, and how it takes a key. Installations differ in both."""

from dataclasses import replace

from reportgen.trackers.client import Client, RefusedError

_KEY_HEADER = "X-BUGZILLA-API-KEY"
_NOT_SIGNED_IN = (410, 505)  # Bugzilla's codes: login_required, user_access_by_id_denied


def connect(client: Client) -> None:
    """Point the client at the API, with any key in the form that this server takes."""
    credentials = client.credentials
    client.credentials = replace(credentials, headers={})
    version = _locate_api(client)
    client.credentials = credentials
    if not credentials.variable or ".rh" in version:  # Red Hat's takes only a bearer token
        return
    key = credentials.headers["Authorization"].removeprefix("Bearer ")
    client.credentials = replace(credentials, headers={_KEY_HEADER: key})
    if _ignores_key(client):
        client.credentials = replace(credentials, headers={}, query={"Bugzilla_api_key": key})


def _locate_api(client: Client) -> str:
    """The server's version, if it says. /rest is a rewrite of rest.cgi, which not all set up."""
    usual = client.api
    for api in (usual, f"{usual}.cgi") if usual.endswith("/rest") else (usual,):
        client.api = api
        try:
            return str(client.read("/version")["version"])
        except RefusedError as refusal:
            if refusal.status != 404:
                return ""
    client.api = usual
    return ""


def _ignores_key(client: Client) -> bool:
    """Stock 5.0 and 5.2 pass over the header, and would quietly list only the public bugs."""
    try:
        client.read("/user", ids=1, include_fields="id")  # needs a sign-in
    except RefusedError as refusal:
        # With no code it was not Bugzilla that refused, and only the URL is sure to work.
        return refusal.code is None or refusal.code in _NOT_SIGNED_IN
    return False
