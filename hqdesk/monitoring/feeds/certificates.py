"""HQ Desk's own OPC UA certificates, and what a user needs to see of a server's."""

import hashlib
import ipaddress
import socket
import tempfile
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from threading import Lock

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from hqdesk.core.errors import InputError
from hqdesk.core.paths import settings_folder

DEMO_SERVER_URI = "urn:hqdesk:simulated-demo-river"
_DER, _PEM = serialization.Encoding.DER, serialization.Encoding.PEM
_making = Lock()


@dataclass(frozen=True, repr=False)
class Identity:
    uri: str
    certificate: bytes
    key: bytes
    """Both in DER."""
    certificate_file: Path
    """The public part, to hand to a server's administrator."""


@dataclass(frozen=True)
class ServerCertificate:
    der: bytes
    subject: str
    expires: date

    @classmethod
    def of(cls, der: bytes) -> "ServerCertificate":
        try:
            parsed = x509.load_der_x509_certificate(der)
            return cls(der, parsed.subject.rfc4514_string(), parsed.not_valid_after_utc.date())
        except ValueError:
            raise InputError("The server's certificate cannot be read.") from None


def fingerprint(der: bytes) -> str:
    """SHA-256, in groups of four digits."""
    return hashlib.sha256(der).digest().hex(" ", 2).upper()


def first_of_chain(chain: bytes) -> bytes:
    """A server may send its issuers' certificates after its own."""
    return chain[: 4 + int.from_bytes(chain[2:4], "big")]


def client_identity() -> Identity:
    host = socket.gethostname().encode("ascii", "ignore").decode() or "localhost"
    return _identity("client", "HQ Desk", f"urn:{host}:hqdesk", [x509.DNSName(host)])


def demo_server_identity() -> Identity:
    places = [x509.DNSName("localhost"), x509.IPAddress(ipaddress.IPv4Address("127.0.0.1"))]
    return _identity("demo-server", "HQ Desk demo river (simulated)", DEMO_SERVER_URI, places)


def _identity(name: str, title: str, uri: str, places: list[x509.GeneralName]) -> Identity:
    """Made on first use. One file has both key and certificate, so they cannot part."""
    private = settings_folder() / "opcua" / f"{name}-key.pem"
    public = private.with_name(f"{name}.der")
    try:
        with _making:
            if not private.exists():
                _write_private(private, _generate(title, uri, places))
            pem = private.read_bytes()
            certificate = x509.load_pem_x509_certificate(pem)
            key = serialization.load_pem_private_key(pem, None)
            der = certificate.public_bytes(_DER)
            if not public.exists() or public.read_bytes() != der:
                public.write_bytes(der)
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        uri = names.get_values_for_type(x509.UniformResourceIdentifier)[0]
    except OSError as error:
        raise InputError(f"{private}: the key cannot be kept here: {error.strerror}") from None
    except (ValueError, TypeError, IndexError, x509.ExtensionNotFound):
        raise InputError(f"{private} is damaged. Delete it to have a new key made.") from None
    plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    return Identity(uri, der, key.private_bytes(_DER, *plain), public)


def _write_private(path: Path, content: bytes) -> None:
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    # A temporary file is its owner's alone from the moment it exists.
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        draft.write(content)
    Path(draft.name).replace(path)


def _generate(title: str, uri: str, places: list[x509.GeneralName]) -> bytes:
    """asyncua's generator would mark it as an authority's, and as valid only from this second."""
    key = rsa.generate_private_key(65537, 2048)
    name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, title)])
    now = datetime.now(UTC)
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=True,
        data_encipherment=True,
        key_agreement=False,
        key_cert_sign=True,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    purposes = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
    builder = x509.CertificateBuilder(
        name,
        name,
        key.public_key(),
        x509.random_serial_number(),
        now - timedelta(days=2),
        now + timedelta(days=3650),
    )
    for extension in (
        x509.SubjectAlternativeName([x509.UniformResourceIdentifier(uri), *places]),
        x509.BasicConstraints(False, None),
        usage,
        x509.ExtendedKeyUsage(purposes),
        x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
        x509.AuthorityKeyIdentifier.from_issuer_public_key(key.public_key()),
    ):
        builder = builder.add_extension(extension, critical=False)
    private = key.private_bytes(
        _PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return private + builder.sign(key, hashes.SHA256()).public_bytes(_PEM)
