"""Channels to the replicas of a server, and the order in which to try them."""

import ipaddress
import itertools
import os
import random
import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import grpc

from ._errors import BadInput, MeritError

File: TypeAlias = str | os.PathLike[str] | None

AVOID_FAILED_REPLICA_SECONDS = 10


@dataclass(frozen=True)
class Settings:
    """See `Client`."""
    tls: bool = False
    tls_ca_file: File = None
    tls_cert_file: File = None
    tls_key_file: File = None
    tls_server_name: str | None = None
    token: str | None = field(default=None, repr=False)
    insecure: bool = False
    retries: int = 5
    first_backoff: float = 0.1
    max_backoff: float = 5
    max_message_bytes: int | None = None

    @property
    def uses_tls(self) -> bool:
        return any([self.tls, self.tls_ca_file, self.tls_cert_file, self.tls_key_file,
                    self.tls_server_name])


def read_file(path: str | os.PathLike[str]) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from None


def _read_pem(path: File, kind: str) -> bytes | None:
    if not path:
        return None
    pem = read_file(path)
    if f"{kind}-----".encode() not in pem:
        raise BadInput(f"{path} holds no {kind} in PEM form")
    if b"ENCRYPTED PRIVATE KEY-----" in pem or b"Proc-Type: 4,ENCRYPTED" in pem:
        raise BadInput(f"{path} is encrypted; `openssl pkey` removes its passphrase")
    return pem


def _credentials(settings: Settings) -> Any:
    if not settings.uses_tls:
        return None
    if bool(settings.tls_cert_file) != bool(settings.tls_key_file):
        raise BadInput("mutual TLS needs both a certificate and its key")
    return grpc.ssl_channel_credentials(_read_pem(settings.tls_ca_file, "CERTIFICATE"),
                                        _read_pem(settings.tls_key_file, "PRIVATE KEY"),
                                        _read_pem(settings.tls_cert_file, "CERTIFICATE"))


def _is_loopback(address: str) -> bool:
    """Refuses what is no address."""
    if address.startswith(("unix:", "unix-abstract:")):
        return True
    host, _, port = address.rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 65536) or (
            "://" in address and not address.startswith("dns:")):
        raise BadInput(f"the address {address!r} must be HOST:PORT, with a port from 1 to 65535")
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


class Replica:
    """One address. It connects when it is first used."""

    def __init__(self, address: str, settings: Settings) -> None:
        is_loopback = _is_loopback(address)
        if settings.token and not re.fullmatch(r"[!-~]+", settings.token):
            raise BadInput("the token must be one word of printable ASCII")
        if settings.token and not (settings.uses_tls or settings.insecure or is_loopback):
            raise BadInput(f"the token would travel to {address} unencrypted; turn on TLS, or "
                           "allow that with insecure=True")
        self.address = address
        self.metadata = [("authorization", f"Bearer {settings.token}")] if settings.token else []
        self.avoid_until = 0.0
        self._credentials = _credentials(settings)
        self._channel: Any = None
        self._options: list[tuple[str, int | str]] = [
            ("grpc.max_receive_message_length", settings.max_message_bytes or -1),
            ("grpc.max_send_message_length", settings.max_message_bytes or -1),
            ("grpc.lb_policy_name", "round_robin"),
            ("grpc.use_local_subchannel_pool", 1),
            # Despite its name, this is how long an attempt to connect may take.
            ("grpc.min_reconnect_backoff_ms", 5_000),
            # Pings find out a replica that vanished without closing its connection.
            ("grpc.keepalive_time_ms", 20_000),
            ("grpc.keepalive_timeout_ms", 20_000),
            ("grpc.http2.max_pings_without_data", 0),
            ("grpc.enable_http_proxy", int(not is_loopback))]
        if settings.tls_server_name:
            self._options.append(("grpc.ssl_target_name_override", settings.tls_server_name))

    def channel(self) -> Any:
        channel = self._channel
        if channel is None:
            channel = self._channel = (
                grpc.secure_channel(self.address, self._credentials, self._options)
                if self._credentials else grpc.insecure_channel(self.address, self._options))
        return channel

    def mark_down(self) -> None:
        # A new channel connects at once, where the old one would wait out its own backoff.
        self._channel = None
        self.avoid_until = time.monotonic() + AVOID_FAILED_REPLICA_SECONDS

    def close(self) -> None:
        if self._channel is not None:
            self._channel.close()
            self._channel = None


class Replicas:
    """Calls take turns among them, starting at random so that short programs spread out too."""

    def __init__(self, addresses: Sequence[str], settings: Settings) -> None:
        self.settings = settings
        self.all = [Replica(address, settings) for address in addresses]
        self._turns = itertools.count(random.SystemRandom().randrange(len(self.all)))

    def next_order(self) -> list[Replica]:
        first = next(self._turns) % len(self.all)
        now = time.monotonic()
        return sorted(self.all[first:] + self.all[:first], key=lambda one: one.avoid_until > now)


class Attempts:
    """The replicas to try for one call. Iterating ends in an error unless the loop is left."""

    def __init__(self, replicas: Replicas, timeout: float | None) -> None:
        self._replicas = replicas
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self._outages: list[str] = []
        self._last_error = MeritError("no attempt was made")

    def seconds_left(self) -> float | None:
        return None if self._deadline is None else max(0, self._deadline - time.monotonic())

    def __iter__(self) -> Iterator[Replica]:
        settings = self._replicas.settings
        backoff = settings.first_backoff
        for retry in itertools.count():
            self._outages = []
            yield from self._replicas.next_order()
            if not self._outages:
                raise self._last_error
            wait, left = backoff * random.SystemRandom().uniform(0.8, 1.2), self.seconds_left()
            if retry >= settings.retries or (left is not None and wait >= left):
                raise MeritError("cannot reach " + "; ".join(self._outages), "UNAVAILABLE")
            time.sleep(wait)
            backoff = min(2 * backoff, settings.max_backoff)

    def failed(self, replica: Replica, code: str, details: str) -> None:
        """Raises, unless another replica or another try might do better."""
        # A proxy whose replica dies resets the stream, which gRPC reports under other codes.
        was_reset = code in ("CANCELLED", "INTERNAL", "UNKNOWN") and (
            "RST_STREAM" in details or "Stream removed" in details)
        if code == "UNAVAILABLE" or was_reset:
            replica.mark_down()
            self._outages.append(f"{replica.address}: {details}")
        elif code == "RESOURCE_EXHAUSTED":
            self._last_error = MeritError(details, code)
        elif code == "INVALID_ARGUMENT":
            raise BadInput(details) from None
        else:
            raise MeritError(details, code) from None
