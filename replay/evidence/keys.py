"""Ed25519 signing keys, in the PEM files that OpenSSL reads too."""

import os
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from ledger.errors import RefusedError
from replay.output.disk import read_small, write_whole

_PEM = serialization.Encoding.PEM
_OWNER_ONLY = 0o600


def public_path(key: Path) -> Path:
    return Path(f"{key}.pub")


def keygen(path: Path) -> str:
    """Write a private key that only its owner can read, and its public key. Give the public key in hex."""
    if taken := [one for one in (path, public_path(path)) if os.path.lexists(one)]:
        raise RefusedError(f"{taken[0]} already exists, and a key is never overwritten. Give another name.")
    key = Ed25519PrivateKey.generate()
    public = key.public_key()
    path.parent.mkdir(parents=True, exist_ok=True)
    private_pem = key.private_bytes(_PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    public_pem = public.public_bytes(_PEM, serialization.PublicFormat.SubjectPublicKeyInfo)
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, _OWNER_ONLY)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(private_pem)
        write_whole(public_path(path), public_pem)
    except BaseException:
        path.unlink()
        raise
    return key_text(public)


def key_text(key: Ed25519PublicKey) -> str:
    return key.public_bytes_raw().hex()


def read_private_key(path: Path) -> Ed25519PrivateKey:
    try:
        key = serialization.load_pem_private_key(read_small(path, "a private key"), password=None)
        if isinstance(key, Ed25519PrivateKey):
            return key
    except (TypeError, UnsupportedAlgorithm, ValueError):
        pass
    raise RefusedError(
        f"{path} is not an unencrypted Ed25519 private key. Give the FILE of index-ledger keygen, "
        "not FILE.pub."
    )


def read_public_key(path: Path) -> str:
    """The public key in a PEM file, in the hex form in which a seal names it."""
    try:
        key = serialization.load_pem_public_key(read_small(path, "a public key"))
        if isinstance(key, Ed25519PublicKey):
            return key_text(key)
    except (UnsupportedAlgorithm, ValueError):
        pass
    raise RefusedError(f"{path} is not an Ed25519 public key. Give the FILE.pub of index-ledger keygen.")
