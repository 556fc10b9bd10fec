"""Certificates and tokens for the tests of clients."""

from support.programs import run

TOKEN = "ems-0123456789abcdef"


def make_certificates(folder):
    """Writes ca, foreign, ems and server as .pem and .key, and `token`; gives `meritd`'s flags."""
    signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE"
    for name, options in [("ca", ""), ("foreign", ""), ("ems", signed),
                          ("server", f"{signed} -addext subjectAltName=DNS:dispatch.test")]:
        run(*("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes "
              f"-subj /CN={name} -out {name}.pem -keyout {name}.key {options}").split(), cwd=folder)
    (folder / "tokens").write_text(f"ems {TOKEN}\n")
    (folder / "token").write_text(f"\ufeff{TOKEN}\r\n")
    return ["--tls-cert", folder / "server.pem", "--tls-key", folder / "server.key",
            "--tls-client-ca", folder / "ca.pem", "--tokens-file", folder / "tokens"]
