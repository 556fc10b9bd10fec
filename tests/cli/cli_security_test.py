"""The client's TLS and token flags, against a server that wants both."""

import pytest

from support.programs import run_merit
from support.security import TOKEN, make_certificates

TRUST = ["--tls-ca", "ca.pem", "--tls-server-name", "dispatch.test"]
IDENTITY = ["--tls-cert", "ems.pem", "--tls-key", "ems.key"]


@pytest.fixture(scope="module")
def merit(start_module_meritd, tmp_path_factory):
    """Runs `merit` beside the certificates, with the server's address set."""
    folder = tmp_path_factory.mktemp("secrets")
    server = start_module_meritd(*make_certificates(folder))

    def run(*words, env=None, **options):
        env = {"MERIT_SERVER": server.address} | (env or {})
        return run_merit(*words, "--retries", 0, cwd=folder, env=env, **options)
    return run


def test_flags_carry_the_certificate_and_the_token(merit):
    credentials = [*TRUST, *IDENTITY, "--token-file", "token"]
    assert "optimal" in merit("solve", "wood-3-850", *credentials).stdout
    assert " ems\n" in merit("jobs", *credentials).stdout


def test_variables_do_the_same_and_a_flag_overrides_them(merit):
    env = {"MERIT_SERVER_CA": "ca.pem", "MERIT_SERVER_NAME": "dispatch.test",
           "MERIT_CLIENT_CERT": "ems.pem", "MERIT_CLIENT_KEY": "ems.key"}
    assert "is serving" in merit("health", env=env).stdout
    merit("jobs", env=env | {"MERIT_TOKEN": TOKEN})
    merit("jobs", "--token", TOKEN, env=env | {"MERIT_TOKEN_FILE": "missing"})
    merit("jobs", "--token-file", "token", env=env | {"MERIT_TOKEN": "wrong"})


@pytest.mark.parametrize("flags, code, message", [
    ([], 3, "may want TLS"),
    (TRUST, 3, "certificate"),
    ([*TRUST, "--tls-cert", "foreign.pem", "--tls-key", "foreign.key"], 3, "cannot reach"),
    ([*TRUST, *IDENTITY, "--tls-ca", "foreign.pem"], 3, "certificate verify failed"),
    (["--tls-ca", "ca.pem", *IDENTITY], 3, "not in peer certificate"),
    ([*TRUST, *IDENTITY], 3, "refused this client"),
    ([*TRUST, *IDENTITY, "--token", "wrong-0123456789abcdef"], 3, "refused this client"),
    ([*TRUST, "--tls-cert", "ems.pem", "--tls-key", "ca.key"], 3, "private key"),
    (["--tls-ca", "missing.pem"], 2, "cannot read missing.pem"),
    (["--tls-ca", "ca.key"], 2, "ca.key holds no CERTIFICATE"),
    (["--token-file", "tokens"], 2, "one token and nothing else"),
])
def test_a_refusal_is_one_line_that_names_its_cause(merit, flags, code, message):
    errors = merit("solve", "wood-3-850", *flags, expect=code).stderr
    assert message in errors
    assert errors.count("\n") == 1 and "0123456789abcdef" not in errors
