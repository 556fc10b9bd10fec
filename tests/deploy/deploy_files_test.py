"""Each file under deploy/ passes its own tool, and meritd runs with the settings that it gives."""

import re
import shutil

import pytest
import yaml

from support.programs import MERITD, ROOT, free_port, merit_json, run, run_merit

DEPLOY = ROOT / "deploy"
ALERT_TESTS = ROOT / "tests/deploy/alerts_test.yml"
TOKEN = "a-token-for-this-test-alone"


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def load(path):
    return yaml.safe_load(path.read_text())


def settings_in(path):
    return dict(re.findall(r"^(?:ENV)? *(MERIT_\w+)=(\S+)", path.read_text(), re.MULTILINE))


IMAGE_SETTINGS = settings_in(ROOT / "Dockerfile")
SYSTEMD_SETTINGS = settings_in(DEPLOY / "systemd/meritd.env")
COMPOSE_SETTINGS = load(DEPLOY / "compose.yaml")["services"]["meritd"]["environment"]
POD = load(DEPLOY / "kubernetes/deployment.yaml")["spec"]["template"]["spec"]
CONTAINER, = POD["containers"]
POD_SETTINGS = IMAGE_SETTINGS | {entry["name"]: entry["value"] for entry in CONTAINER["env"]}


def test_prometheus_accepts_its_configuration():
    run("promtool", "check", "config", DEPLOY / "prometheus/prometheus.yml")


def test_every_alert_fires_when_it_should_and_not_before():
    rules, = (group["rules"] for group in load(DEPLOY / "prometheus/alerts.yml")["groups"])
    fired = {check["alertname"] for test in load(ALERT_TESTS)["tests"]
             for check in test["alert_rule_test"] if "exp_alerts" in check}
    assert fired == {rule["alert"] for rule in rules}
    run("promtool", "test", "rules", ALERT_TESTS)


def test_the_alerts_name_the_job_that_compose_and_the_pods_are_scraped_as():
    named, = set(re.findall(r'job="([^"]*)"', (DEPLOY / "prometheus/alerts.yml").read_text()))
    assert load(DEPLOY / "prometheus/prometheus.yml")["scrape_configs"][0]["job_name"] == named
    pod = load(DEPLOY / "kubernetes/deployment.yaml")["spec"]["template"]["metadata"]
    assert pod["labels"]["job"] == named
    assert POD_SETTINGS["MERIT_METRICS_LISTEN"].endswith(pod["annotations"]["prometheus.io/port"])


def test_the_manual_has_every_alert():
    rules, = (group["rules"] for group in load(DEPLOY / "prometheus/alerts.yml")["groups"])
    manual = (ROOT / "docs/deploy.md").read_text()
    assert [rule["alert"] for rule in rules if f"`{rule['alert']}`" not in manual] == []


def test_compose_accepts_its_file_and_publishes_only_on_loopback():
    services = yaml.safe_load(
        run("docker-compose", "--file", DEPLOY / "compose.yaml", "config"))["services"]
    assert "ports" not in services["meritd"]
    for name in "haproxy", "prometheus", "grafana":
        # Version 1 prints these as they were written, and later ones as their parts.
        assert all(port["host_ip"] == "127.0.0.1" if isinstance(port, dict)
                   else port.startswith("127.0.0.1:") for port in services[name]["ports"])
        sources = [volume["source"] if isinstance(volume, dict) else volume.split(":")[0]
                   for volume in services[name]["volumes"]]
        assert all((DEPLOY / source).exists() for source in sources if "/" in source)


@needs("kubectl")
def test_kustomize_builds_objects_that_select_the_pods(tmp_path):
    # Some builds of kubectl first ask a cluster for its version, so give it one that is not there.
    (tmp_path / "config").write_text(yaml.safe_dump({
        "apiVersion": "v1", "kind": "Config", "current-context": "none",
        "clusters": [{"name": "none", "cluster": {"server": f"http://127.0.0.1:{free_port()}"}}],
        "contexts": [{"name": "none", "context": {"cluster": "none"}}]}))
    built = run("kubectl", "kustomize", DEPLOY / "kubernetes",
                env={"KUBECONFIG": str(tmp_path / "config")})
    specs = {item["kind"]: item["spec"] for item in yaml.safe_load_all(built)}
    template = specs["Deployment"]["template"]
    labels = template["metadata"]["labels"].items()
    assert specs["Service"]["selector"].items() <= labels
    assert specs["PodDisruptionBudget"]["selector"]["matchLabels"].items() <= labels
    assert specs["HorizontalPodAutoscaler"]["minReplicas"] >= 2
    version = template["spec"]["containers"][0]["image"].split(":")[1]
    assert version in run(MERITD, "--version")


@needs("systemd-analyze")
def test_systemd_accepts_the_unit_and_rates_it_well_confined(tmp_path):
    unit = tmp_path / "meritd.service"
    unit.write_text((DEPLOY / "systemd/meritd.service").read_text()
                    .replace("ExecStart=meritd", f'ExecStart="{MERITD}"'))
    # With this option, a misspelled setting is an error and not only a warning.
    run("systemd-analyze", "verify", "--recursive-errors=no", unit)
    run("systemd-analyze", "security", "--offline=true", "--threshold=15", unit)


@pytest.mark.parametrize("settings", [POD_SETTINGS, SYSTEMD_SETTINGS, COMPOSE_SETTINGS],
                         ids=["kubernetes", "systemd", "compose"])
def test_every_setting_is_one_that_meritd_reads(settings):
    flags = re.findall(r"--([a-z-]+)", run(MERITD, "--help"))
    assert settings
    assert set(settings) <= {"MERIT_" + flag.upper().replace("-", "_") for flag in flags}


def test_a_pod_has_time_to_drain():
    needed = sum(int(POD_SETTINGS[name].removesuffix("s"))
                 for name in ("MERIT_DRAIN_DELAY", "MERIT_GRACE_PERIOD"))
    assert needed < POD["terminationGracePeriodSeconds"]


def test_a_pod_serves_tls_and_answers_its_probes_in_plain_text(start_meritd, tmp_path):
    settings = {name: value.replace("/etc/merit", str(tmp_path))
                for name, value in POD_SETTINGS.items() if not name.endswith("_LISTEN")}
    for mount in CONTAINER["volumeMounts"]:
        (tmp_path / mount["mountPath"].removeprefix("/etc/merit/")).mkdir()
    run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
        "-subj", "/CN=merit", "-addext", "subjectAltName=IP:127.0.0.1",
        "-keyout", settings["MERIT_TLS_KEY"], "-out", settings["MERIT_TLS_CERT"])
    (tmp_path / "tokens/tokens").write_text(f"ems {TOKEN}\n")
    for probe in "readinessProbe", "livenessProbe":
        assert POD_SETTINGS["MERIT_HEALTH_LISTEN"].endswith(f":{CONTAINER[probe]['grpc']['port']}")

    health = f"127.0.0.1:{free_port()}"
    server = start_meritd(env=settings | {"MERIT_HEALTH_LISTEN": health})
    result = merit_json("solve", "wood-3-850", "--server", server.address,
                        "--tls-ca", settings["MERIT_TLS_CERT"], env={"MERIT_TOKEN": TOKEN})
    assert result["status"] == "STATUS_OPTIMAL"
    run_merit("health", "--server", health, "--timeout", "60s")
    assert "\nmerit_tls_certificate_expiry_timestamp_seconds " in server.metrics()
    server.kill()  # Or the test would sit out the drain delay.
