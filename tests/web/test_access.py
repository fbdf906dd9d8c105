import socket

import pytest

from indexledger.domain.errors import LedgerError
from indexledger.engine.web.access import Access
from tests.web.site import client_of

TOKEN = "a-token-that-is-long-enough"


@pytest.fixture(scope="module")
def guarded(tiny):
    with client_of(tiny.db, Access.for_address("127.0.0.1", TOKEN)) as client:
        yield client


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "ledger.invalid"])
@pytest.mark.parametrize("token", [None, "", "  "])
def test_any_address_but_loopback_needs_a_token(host, token):
    with pytest.raises(LedgerError, match="needs a token"):
        Access.for_address(host, token)


@pytest.mark.parametrize("host", ["127.0.0.1", "::1", "localhost"])
def test_loopback_needs_none(host):
    assert Access.for_address(host, None).admits("")


@pytest.mark.parametrize("path", ["/", "/api/indices", "/api/openapi.json", "/static/explorer.css"])
def test_nothing_is_served_without_the_token(guarded, path):
    assert guarded.get(path).status_code == 401
    assert guarded.get(path, headers={"Authorization": f"Bearer {TOKEN}"}).status_code == 200


def test_a_browser_gives_the_token_as_its_password(guarded):
    assert guarded.get("/").headers["WWW-Authenticate"].startswith("Basic")
    assert guarded.get("/", auth=("anyone", TOKEN)).status_code == 200
    assert guarded.get("/", auth=(TOKEN, "")).status_code == 401


@pytest.mark.parametrize(
    "given",
    [TOKEN, "Bearer", f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}x", "Basic !", b"Bearer \xff"],
)
def test_a_wrong_token_is_refused_and_not_repeated(guarded, given):
    answer = guarded.get("/", headers={"Authorization": given})
    assert answer.status_code == 401
    assert TOKEN[:-1] not in answer.text + repr(Access(TOKEN))


@pytest.mark.parametrize(
    "host", ["other.invalid", "localhost.invalid", "a@localhost", "localhost/x", "localhost:x", "["]
)
def test_an_unknown_host_name_is_refused(client, host):
    answer = client.get("/api/indices", headers={"Host": host})
    assert (answer.status_code, "--allow-host" in answer.text) == (400, True)


def test_a_server_answers_to_loopback_and_the_names_it_was_given():
    local = Access.for_address("127.0.0.1", None, ["Ledger.invalid:443"])
    hosts = "LOCALHOST:8000", "127.0.0.1", "[::1]:80", "ledger.invalid", "192.0.2.1", ""
    assert [local.answers_to(host) for host in hosts] == [True] * 4 + [False] * 2


def test_a_server_on_the_network_answers_to_addresses_but_to_no_unknown_name():
    access = Access.for_address("0.0.0.0", TOKEN)
    assert access.answers_to("192.0.2.1:8000")
    assert not access.answers_to("other.invalid:8000")


@pytest.mark.parametrize("path", ["/", "/api/indices", "/nothing", "/static/icon.svg"])
def test_no_answer_may_run_a_script(client, path):
    headers = client.get(path).headers
    assert headers["Content-Security-Policy"].startswith("default-src 'none'; style-src 'self';")
    assert "script-src" not in headers["Content-Security-Policy"]
    assert headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE"])
def test_the_api_takes_no_writes(client, method):
    assert client.request(method, "/api/indices").status_code == 405


def test_a_port_in_use_is_a_plain_refusal(cli, tiny):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("serve", "--db", tiny.db, "--port", taken.getsockname()[1], timeout=60)
    assert (done.returncode, done.stderr[:23]) == (1, "Error: Cannot listen on")


def test_serving_needs_a_ledger(cli, tmp_path):
    done = cli("serve", "--db", "missing.db", "--port", 0, timeout=60)
    assert (done.returncode, "There is no ledger" in done.stderr) == (1, True)
    assert not (tmp_path / "missing.db").exists()
