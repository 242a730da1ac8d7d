import ssl
from datetime import UTC, datetime

import pytest
import trustme
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization

from bugcast.plugin import Host, SourceError
from support.server import Server


@pytest.fixture(autouse=True)
def strict_as_python_3_13(monkeypatch):
    create = ssl.create_default_context

    def create_strict(**options):
        context = create(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", create_strict)


def serving(certificate):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    certificate.configure_cert(context)
    return Server(tls=context)


def get(server, folder, authority_pem):
    (folder / "ca.pem").write_bytes(authority_pem)
    with Host(folder).api(server.url, ca_file="ca.pem") as api:
        return api.get("x").json


def without_key_usage(authority):
    whole = x509.load_pem_x509_certificate(authority.cert_pem.bytes())
    key = serialization.load_pem_private_key(authority.private_key_pem.bytes(), None)
    validity = whole.not_valid_before_utc, whole.not_valid_after_utc
    builder = x509.CertificateBuilder(whole.issuer, whole.subject, whole.public_key(), 1, *validity)
    for extension in whole.extensions:
        if isinstance(extension.value, x509.BasicConstraints):
            builder = builder.add_extension(x509.BasicConstraints(ca=True, path_length=None), critical=True)
        elif not isinstance(extension.value, x509.KeyUsage):
            builder = builder.add_extension(extension.value, extension.critical)
    return builder.sign(key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM)


def test_an_authority_without_key_usage_is_named_as_the_cause_and_reissuing_it_helps(tmp_path):
    authority = trustme.CA()
    with serving(authority.issue_cert("127.0.0.1")) as server:
        with pytest.raises(SourceError, match=r"has no key usage.*same key and name") as caught:
            get(server, tmp_path, without_key_usage(authority))
        assert "ca_file" not in str(caught.value)
        assert get(server, tmp_path, authority.cert_pem.bytes()) == []


def test_other_faults_of_a_certificate_get_their_own_advice(tmp_path):
    authority = trustme.CA()
    for certificate, advice in (
        (authority.issue_cert("tracker.example"), "must use a name"),
        (authority.issue_cert("127.0.0.1", not_after=datetime(2020, 1, 1, tzinfo=UTC)), "must be renewed"),
        (trustme.CA().issue_cert("127.0.0.1"), "ca.pem lacks its authority"),
    ):
        with serving(certificate) as server, pytest.raises(SourceError, match=advice):
            get(server, tmp_path, authority.cert_pem.bytes())
