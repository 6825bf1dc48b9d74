"""Redirects, proxies and certificates, against servers on loopback."""

import ssl
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme

from zoho_access import Connection, ZohoAccessError, get_users

pytestmark = pytest.mark.usefixtures("impatient")


class Empty(BaseHTTPRequestHandler):
    """Answers everything with 204, and notes what was asked."""

    def do_GET(self):
        self.server.asked.append((self.path, self.headers["Authorization"]))
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def serve():
    with ExitStack() as running:

        def start(authority=None):
            server = running.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Empty))
            server.asked, server.url = [], f"http{'s' if authority else ''}://127.0.0.1:{server.server_port}"
            if authority:
                context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
                authority.issue_cert("127.0.0.1").configure_cert(context)
                server.socket = context.wrap_socket(server.socket, server_side=True)
            threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
            running.callback(server.shutdown)
            return server

        yield start


def ask(url):
    return get_users("CurrentUser", connection=Connection(access_token="secret", api_url=url))


@pytest.mark.parametrize("path", ["/crm", "oauth"])
def test_a_redirect_is_never_followed(acme, serve, path):
    elsewhere = serve()
    acme.inject_reply(307, headers={"Location": elsewhere.url}, path=path, times=None)
    with pytest.raises(ZohoAccessError, match="redirect"):
        get_users()
    assert elsewhere.asked == []


def test_the_proxy_variables_are_honoured(acme, serve, monkeypatch):
    proxy = serve()
    monkeypatch.setenv("HTTP_PROXY", proxy.url)
    assert ask(acme.url) == []
    assert proxy.asked[0][0].startswith(acme.url)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    assert len(get_users()) == 13


def test_a_certificate_must_be_trusted(serve, monkeypatch, tmp_path):
    authority = trustme.CA()
    server = serve(authority)
    with pytest.raises(ZohoAccessError, match="REQUESTS_CA_BUNDLE"):
        ask(server.url)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "ca.pem"))
    assert ask(server.url) == []


def test_netrc_does_not_replace_the_token(serve, monkeypatch, tmp_path):
    (tmp_path / "netrc").write_text("default login someone password other")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    server = serve()
    ask(server.url)
    assert server.asked[0][1] == "Zoho-oauthtoken secret"
