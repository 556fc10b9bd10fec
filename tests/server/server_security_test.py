"""TLS, mutual TLS, tokens, roles and reloading, with certificates made for the test."""

import datetime
import ipaddress
import signal
import subprocess

import grpc
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from merit.v1 import service_pb2, service_pb2_grpc

from serving import (SERVICE, SERVING, WOOD_COST, Code, begin, begin_running, cancel, channel_to,
                     health, jobs, list_services, metric, read_to_end, refusal, request, study,
                     wait_for_metric, watch)
from support.programs import MERITD, environment, free_port, wait_until

METHODS = list(service_pb2.DESCRIPTOR.services_by_name["DispatchService"].methods_by_name)
TOKENS = {name: f"{name}-0123456789abcdef" for name in ("ems", "study", "desk")}
TOKEN_FILE = (f"# clients\r\nems {TOKENS['ems']}\r\n\nstudy\t{TOKENS['study']}  # planners\n"
              f"desk {TOKENS['desk']} operator")
DAY = datetime.timedelta(days=1)


class Certificate:
    """For 127.0.0.1. Without an issuer, it is an authority."""

    def __init__(self, name, issuer=None, valid=(-DAY, DAY)):
        self.key = ec.generate_private_key(ec.SECP256R1())
        self.name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
        now = datetime.datetime.now(datetime.timezone.utc)
        loopback = x509.IPAddress(ipaddress.ip_address("127.0.0.1"))
        self.pem = (
            x509.CertificateBuilder((issuer or self).name, self.name, self.key.public_key(),
                                    x509.random_serial_number(), now + valid[0], now + valid[1])
            .add_extension(x509.BasicConstraints(ca=not issuer, path_length=None), critical=True)
            .add_extension(x509.SubjectAlternativeName([loopback]), critical=False)
            .sign((issuer or self).key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM))
        self.key_pem = self.key.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8,
            serialization.NoEncryption())


AUTHORITY, FOREIGN = Certificate("authority"), Certificate("foreign")


def write_secrets(folder):
    server = Certificate("server", AUTHORITY)
    for name, content in [("cert", server.pem), ("key", server.key_pem), ("ca", AUTHORITY.pem),
                          ("tokens", TOKEN_FILE.encode())]:
        (folder / name).write_bytes(content)
    return ["--tls-cert", folder / "cert", "--tls-key", folder / "key"]


def tls(server, client=None, trust=AUTHORITY):
    pair = (client.key_pem, client.pem) if client else ()
    return channel_to(server.address, grpc.ssl_channel_credentials(trust.pem, *pair))


def stub_on(channel):
    return service_pb2_grpc.DispatchServiceStub(channel)


def bearer(token):
    return {"metadata": [("authorization", f"Bearer {TOKENS.get(token, token)}")]}


def code_of(channel, method, **options):
    if method == "reflection":
        return refusal(list_services, channel, **options).code()
    # On the wire a unary call is a stream of one message.
    call = channel.unary_stream(f"/{SERVICE}/{method}")
    return refusal(call, request().SerializeToString(), **options).code()


@pytest.fixture(scope="module")
def strict(start_module_meritd, tmp_path_factory):
    """A server that wants a client certificate and a token."""
    folder = tmp_path_factory.mktemp("secrets")
    health_address = f"127.0.0.1:{free_port()}"
    server = start_module_meritd(*write_secrets(folder), "--tls-client-ca", folder / "ca",
                                 "--tokens-file", folder / "tokens", "--workers", 1,
                                 "--max-queue", 4, "--health-listen", health_address)
    server.health_address = health_address
    server.channel = tls(server, Certificate("proxy", AUTHORITY))
    return server


@pytest.mark.parametrize("method", [*METHODS, "reflection"])
def test_each_method_refuses_each_missing_or_wrong_credential(strict, method):
    foreign = Certificate("ems", FOREIGN)
    for stranger in (channel_to(strict.address), tls(strict), tls(strict, foreign)):
        assert code_of(stranger, method, **bearer("ems")) == Code.UNAVAILABLE
    for wrong in ({}, bearer(""), bearer("x" * 20), bearer(TOKENS["ems"][:-1]),
                  bearer(TOKENS["ems"] + "0"), {"metadata": [("authorization", TOKENS["ems"])]}):
        assert code_of(strict.channel, method, **wrong) == Code.UNAUTHENTICATED


def test_right_credentials_pass_and_no_token_is_logged(strict):
    result = stub_on(strict.channel).Solve(request(), **bearer("ems")).result
    assert result.cost == pytest.approx(WOOD_COST)
    assert SERVICE.encode() in list_services(strict.channel, **bearer("ems"))
    wait_until(lambda: "client=ems" in strict.log(), "the call's line")
    assert "0123456789abcde" not in strict.log() + strict.metrics()


def test_health_needs_no_token_and_its_own_port_serves_nothing_else(strict):
    assert health(strict.channel) == SERVING
    assert refusal(health, tls(strict)).code() == Code.UNAVAILABLE
    probe = channel_to(strict.health_address)
    assert health(probe) == health(probe, SERVICE) == SERVING
    assert code_of(probe, "Solve") == Code.UNIMPLEMENTED
    assert code_of(probe, "reflection") == Code.UNAUTHENTICATED


def test_only_its_owner_and_an_operator_see_a_job(strict):
    stub = stub_on(strict.channel)
    stream, job_id = begin_running(stub, **bearer("study"))
    for name, sees in [("study", True), ("desk", True), ("ems", False)]:
        assert (job_id in [job.job_id for job in jobs(stub, **bearer(name))]) == sees
    for call in (watch, cancel):
        assert refusal(call, stub, job_id, **bearer("ems")).code() == Code.NOT_FOUND
    assert cancel(stub, job_id, **bearer("desk")).client == "study"
    assert read_to_end(stream)[1].periods


def test_a_client_that_floods_the_server_does_not_keep_another_out(strict):
    stub = stub_on(strict.channel)
    flood = [begin(stub, study(), **bearer("study"))[0] for _ in range(1 + 3)]
    assert refusal(stub.Solve, study(), **bearer("study")).code() == Code.RESOURCE_EXHAUSTED
    running, _ = begin_running(stub, **bearer("ems"))
    queued, _ = begin(stub, study(), **bearer("ems"))
    for stream in [*flood, running, queued]:
        stream.cancel()
    wait_for_metric(strict, "merit_workers_busy", 0)


def test_without_tokens_the_certificate_names_the_client(start_meritd, tmp_path):
    server = start_meritd(*write_secrets(tmp_path), "--tls-client-ca", tmp_path / "ca",
                          "--operator", "desk")
    ems, other, desk = [stub_on(tls(server, Certificate(name, AUTHORITY)))
                        for name in ("ems\x1b[2J\né", "other", "desk")]
    ems.Solve(request())
    assert [len(jobs(stub)) for stub in (ems, other, desk)] == [1, 0, 1]
    wait_until(lambda: r'client="ems\u001b[2J\u000a\u00e9"' in server.log(), "the escaped name")


def reloads(server, kind, outcome):
    return metric(server, rf'merit_reloads_total\{{kind="{kind}",outcome="{outcome}"\}}')


def test_tokens_reload_and_a_bad_file_changes_nothing(start_meritd, tmp_path):
    tokens = tmp_path / "tokens"
    tokens.write_text(TOKEN_FILE)
    server = start_meritd("--tokens-file", tokens)
    stub = server.stub()
    assert refusal(list_services, channel_to(server.address)).code() == Code.UNAUTHENTICATED
    tokens.write_text("ems a-new-token-0123456789\n")
    wait_until(lambda: reloads(server, "tokens", "ok"), "the reload")
    assert refusal(jobs, stub, **bearer("ems")).code() == Code.UNAUTHENTICATED
    tokens.write_text("a-secret-without-a-name\n")
    server.process.send_signal(signal.SIGHUP)
    wait_until(lambda: "reload_failed" in server.log(), "the complaint")
    assert "line 1" in server.log() and "a-secret" not in server.log()
    assert not jobs(stub, **bearer("a-new-token-0123456789"))


@pytest.mark.parametrize("has_tokens", [False, True])
def test_tls_without_a_client_authority_serves_and_reloads(start_meritd, tmp_path, has_tokens):
    tokens = ["--tokens-file", tmp_path / "tokens"] if has_tokens else []
    server = start_meritd(*write_secrets(tmp_path), *tokens)
    # A certificate that the client offers is neither asked for nor believed.
    for client in None, Certificate("desk", FOREIGN), Certificate("desk", AUTHORITY):
        stub = stub_on(tls(server, client))
        stub.Solve(request(), **bearer("ems"))
        jobs = stub.ListJobs(service_pb2.ListJobsRequest(), **bearer("ems")).jobs
        assert jobs[0].client == ("ems" if has_tokens else "127.0.0.1")
    assert refusal(health, channel_to(server.address)).code() == Code.UNAVAILABLE
    if has_tokens:
        assert code_of(tls(server), "Solve") == Code.UNAUTHENTICATED

    renewed = Certificate("server", FOREIGN)
    (tmp_path / "cert").write_bytes(renewed.pem)
    (tmp_path / "key").write_bytes(renewed.key_pem)
    wait_until(lambda: reloads(server, "tls", "ok"), "the reload")
    assert health(tls(server, trust=FOREIGN)) == SERVING


def test_certificates_reload_and_half_a_renewal_changes_nothing(start_meritd, tmp_path):
    server = start_meritd(*write_secrets(tmp_path), "--tls-client-ca", tmp_path / "ca")
    old_client, new_client = Certificate("ems", AUTHORITY), Certificate("ems", FOREIGN)
    renewed = Certificate("server", FOREIGN)
    (tmp_path / "cert").write_bytes(renewed.pem)
    wait_until(lambda: reloads(server, "tls", "error"), "the mismatch to be seen")
    connected = tls(server, old_client)
    assert health(connected) == SERVING

    (tmp_path / "ca").write_bytes(FOREIGN.pem)
    (tmp_path / "key").write_bytes(renewed.key_pem)
    wait_until(lambda: reloads(server, "tls", "ok"), "the reload")
    assert health(tls(server, new_client, trust=FOREIGN)) == health(connected) == SERVING
    assert refusal(health, tls(server, old_client, trust=FOREIGN)).code() == Code.UNAVAILABLE
    expiry = metric(server, "merit_tls_certificate_expiry_timestamp_seconds")
    assert expiry - metric(server, "merit_start_time_seconds") == pytest.approx(86400, abs=600)


def renew(folder, certificate, *chain):
    (folder / "key").write_bytes(certificate.key_pem)
    (folder / "cert").write_bytes(b"".join(one.pem for one in (certificate, *chain)))


@pytest.mark.parametrize("expired", ["certificate", "issuer"])
def test_an_expired_certificate_is_not_taken(start_meritd, tmp_path, expired):
    server = start_meritd(*write_secrets(tmp_path))
    expiry = metric(server, "merit_tls_certificate_expiry_timestamp_seconds")
    past = (-2 * DAY, -DAY)
    if expired == "certificate":
        renew(tmp_path, Certificate("server", AUTHORITY, past))
    else:
        issuer = Certificate("old", valid=past)
        renew(tmp_path, Certificate("server", issuer), issuer)
    wait_until(lambda: "expired at" in server.log(), "the complaint")
    assert reloads(server, "tls", "error") and not reloads(server, "tls", "ok")
    assert health(tls(server)) == SERVING
    assert metric(server, "merit_tls_certificate_expiry_timestamp_seconds") == expiry


def test_a_server_does_not_start_with_an_expired_certificate(tmp_path):
    flags = write_secrets(tmp_path)
    renew(tmp_path, Certificate("server", AUTHORITY, (-2 * DAY, -DAY)))
    done = subprocess.run([MERITD, "--listen", "127.0.0.1:0", "--metrics-listen", "off", *flags],
                          env=environment(), capture_output=True, text=True)
    assert done.returncode == 2 and "expired at" in done.stderr


def test_a_certificate_that_is_not_valid_yet_is_taken_once_it_is(start_meritd, tmp_path):
    server = start_meritd(*write_secrets(tmp_path))
    renew(tmp_path, Certificate("server", FOREIGN, (datetime.timedelta(seconds=3), DAY)))
    wait_until(lambda: reloads(server, "tls", "ok"), "the reload")
    assert health(tls(server, trust=FOREIGN)) == SERVING


def test_an_emptied_token_file_revokes_everyone_and_says_so(start_meritd, tmp_path):
    (tmp_path / "tokens").write_text(TOKEN_FILE)
    server = start_meritd("--tokens-file", tmp_path / "tokens", "--log-level", "error")
    assert metric(server, "merit_token_file_empty") == 0
    (tmp_path / "tokens").write_text("# nobody\n")
    wait_until(lambda: "event=all_tokens_revoked" in server.log(), "the alarm")
    assert metric(server, "merit_token_file_empty") == 1
    assert refusal(jobs, server.stub(), **bearer("ems")).code() == Code.UNAUTHENTICATED
    (tmp_path / "tokens").write_text(TOKEN_FILE)
    wait_for_metric(server, "merit_token_file_empty", 0)
