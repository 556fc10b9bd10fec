"""The client's TLS and token flags, against a server that wants both."""

import subprocess

import pytest

from support.programs import run_merit

TOKEN = "ems-0123456789abcdef"
TRUST = ["--tls-ca", "ca.pem", "--tls-server-name", "dispatch.test"]
IDENTITY = ["--tls-cert", "ems.pem", "--tls-key", "ems.key"]


@pytest.fixture(scope="module")
def merit(start_module_meritd, tmp_path_factory):
    """Runs `merit` beside the certificates, with the server's address set."""
    folder = tmp_path_factory.mktemp("secrets")
    signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE"
    for name, options in [("ca", ""), ("foreign", ""), ("ems", signed),
                          ("server", f"{signed} -addext subjectAltName=DNS:dispatch.test")]:
        subprocess.run(("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes "
                        f"-subj /CN={name} -out {name}.pem -keyout {name}.key {options}").split(),
                       cwd=folder, check=True, capture_output=True)
    (folder / "tokens").write_text(f"ems {TOKEN}\n")
    (folder / "token").write_text(f"\ufeff{TOKEN}\r\n")
    server = start_module_meritd("--tls-cert", folder / "server.pem", "--tls-key",
                                 folder / "server.key", "--tls-client-ca", folder / "ca.pem",
                                 "--tokens-file", folder / "tokens")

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
