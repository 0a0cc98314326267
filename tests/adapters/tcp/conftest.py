import ssl

import pytest
import trustme


@pytest.fixture(scope="session")
def authority():
    return trustme.CA()


@pytest.fixture
def tls(authority, tmp_path):
    """Settings for TLS on every listener."""
    certificate = authority.issue_cert("games.test")
    certificate.cert_chain_pems[0].write_to_path(tmp_path / "chain.pem")
    certificate.private_key_pem.write_to_path(tmp_path / "key.pem")
    files = {"tls.certificate": str(tmp_path / "chain.pem"), "tls.key": str(tmp_path / "key.pem")}
    return {"tls.listeners": "all"} | files


@pytest.fixture
def secure(authority):
    """Wraps a client's socket in TLS. An end without TLS's own goodbye is an error."""
    context = ssl.create_default_context()
    authority.configure_trust(context)
    return lambda sock: context.wrap_socket(
        sock, server_hostname="games.test", suppress_ragged_eofs=False
    )
