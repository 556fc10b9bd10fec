"""HAProxy and Prometheus on loopback, run with the files that deploy/ ships."""

import csv
import json
import socket
import socketserver
import struct
import threading
import urllib.error
import urllib.parse

import yaml

from support.programs import ROOT, Daemon, free_port, http_get, wait_until


class NameServer(socketserver.UDPServer):
    """Stands in for Compose's DNS: every name has `hosts` as its IPv4 addresses."""

    def __init__(self, hosts):
        super().__init__(("127.0.0.1", 0), None)
        self.hosts = hosts
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def finish_request(self, request, client_address):
        query, sock = request
        question = query[12:query.index(0, 12) + 5]
        hosts = self.hosts if question.endswith(b"\0\1\0\1") else []
        header = query[:2] + struct.pack("!5H", 0x8180, 1, len(hosts), 0, 0)
        answers = b"".join(struct.pack("!3HIH", 0xC00C, 1, 1, 60, 4) + socket.inet_aton(host)
                           for host in hosts)
        sock.sendto(header + question + answers, client_address)

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class Haproxy(Daemon):
    def __init__(self, folder, name_server, replica_port, metrics_port):
        port, self.stats_port = free_port(), free_port()
        self.address = f"127.0.0.1:{port}"
        stats = folder / "stats.cfg"
        stats.write_text(f"global\n  stats socket ipv4@127.0.0.1:{self.stats_port} level user\n")
        super().__init__(
            ["/usr/sbin/haproxy", "-db", "-f", stats, "-f", ROOT / "deploy/haproxy/haproxy.cfg"],
            folder / "haproxy.log", [port, self.stats_port],
            {"MERIT_FRONTEND": self.address, "MERIT_REPLICAS": f"meritd:{replica_port}",
             "MERIT_METRICS_PORT": str(metrics_port),
             "MERIT_NAMESERVER": "%s:%d" % name_server.server_address})

    def healthy_replicas(self):
        """How many replicas passed their latest health check."""
        with socket.create_connection(("127.0.0.1", self.stats_port)) as stats:
            stats.sendall(b"show stat\n")
            rows = csv.DictReader(stats.makefile())
            return sum(row["status"] == "UP" and "L7OK" in row["check_status"] for row in rows)


class Prometheus(Daemon):
    def __init__(self, folder, targets):
        shipped = ROOT / "deploy/prometheus"
        config = yaml.safe_load((shipped / "prometheus.yml").read_text())
        config["global"]["scrape_interval"] = "500ms"
        config["rule_files"] = [str(shipped / name) for name in config["rule_files"]]
        # Prometheus would ask this machine's own DNS, so it is given the addresses.
        job, = config["scrape_configs"]
        del job["dns_sd_configs"]
        job["static_configs"] = [{"targets": targets}]
        (folder / "prometheus.yml").write_text(yaml.safe_dump(config))

        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        super().__init__(["prometheus", f"--config.file={folder}/prometheus.yml",
                          f"--storage.tsdb.path={folder}/data",
                          f"--web.listen-address=127.0.0.1:{port}"],
                         folder / "prometheus.log", [port])
        wait_until(self._is_ready, "Prometheus to be ready")

    def _is_ready(self):
        try:
            return http_get(f"{self.url}/-/ready")
        except urllib.error.HTTPError:
            return False

    def query(self, expression):
        """The value of each series that the expression gives now."""
        reply = http_get(f"{self.url}/api/v1/query?query={urllib.parse.quote(expression)}")
        return [float(series["value"][1]) for series in json.loads(reply)["data"]["result"]]
