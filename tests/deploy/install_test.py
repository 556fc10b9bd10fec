"""What `cmake --install` and the Debian packages deliver works away from the checkout."""

import json
import re
import shutil

import pytest

from support.programs import BUILD_DIR, DATA, ROOT, run

EXPECTED = json.loads((DATA / "expected.json").read_text())


def optimum(case):
    return pytest.approx(EXPECTED[f"single-period/{case}"]["optimum"], rel=1e-8)


def assert_solves_the_main_job(prefix, start_meritd):
    server = start_meritd(program=prefix / "bin/meritd")
    result = json.loads(run(prefix / "bin/merit", "solve", "sinha-40-10500", "--server",
                            server.address, "--format", "json", cwd=prefix))
    assert result["status"] == "STATUS_OPTIMAL"
    assert result["cost"] == optimum("sinha-40-10500")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", BUILD_DIR, "--prefix", folder / "first")
    # Moving it shows that nothing depends on where it was installed.
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    if not (BUILD_DIR / "CPackConfig.cmake").exists():
        pytest.skip("this build does not use Debian's libraries")
    folder = tmp_path_factory.mktemp("packages")
    run("cpack", "--config", BUILD_DIR / "CPackConfig.cmake", "-B", folder)
    return {path.name.split("_")[0]: path for path in folder.glob("*.deb")}


def test_the_installed_programs_solve_the_main_job(prefix, start_meritd):
    assert_solves_the_main_job(prefix, start_meritd)


def test_the_cmake_package_names_no_path_in_the_checkout(prefix):
    files = list(prefix.rglob("*.cmake"))
    assert files
    assert not [path for path in files if f"{ROOT}/" in path.read_text()]


def test_an_outside_project_solves_with_both_libraries(prefix, meritd, tmp_path):
    source = shutil.copytree(ROOT / "tests/deploy/consumer", tmp_path / "source")
    run("cmake", "-G", "Ninja", "-S", source, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path)
    costs = run(tmp_path / "consumer", meritd.address).split()
    assert [float(cost) for cost in costs] == [optimum("wood-3-850")] * 2


def test_the_core_is_found_without_grpc(prefix, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text("""
        cmake_minimum_required(VERSION 3.22)
        project(core_only CXX)
        find_package(merit REQUIRED COMPONENTS core)
        add_executable(core_only main.cc)
        target_link_libraries(core_only merit::core)""")
    (tmp_path / "main.cc").touch()
    run("cmake", "-G", "Ninja", "-S", tmp_path, "-B", tmp_path / "build",
        f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_DISABLE_FIND_PACKAGE_gRPC=ON")
    assert "libgrpc" not in (tmp_path / "build/build.ninja").read_text()


def test_the_debian_package_solves_the_main_job(packages, start_meritd, tmp_path):
    run("dpkg-deb", "--extract", packages["merit"], tmp_path)
    assert (tmp_path / "usr/lib/systemd/system/meritd.service").exists()
    assert_solves_the_main_job(tmp_path / "usr", start_meritd)


@pytest.mark.parametrize("name", ["merit", "libmerit-dev"])
def test_each_package_carries_the_notices_of_the_code_that_it_embeds(packages, name, tmp_path):
    run("dpkg-deb", "--extract", packages[name], tmp_path)
    notices = (tmp_path / "usr/share/doc" / name / "copyright").read_text()
    for holder in ("Chart.js Contributors", "Kurkela", "Niels Lohmann", "University of Cincinnati",
                   "Guennebaud", "Mozilla Public License Version 2.0"):
        assert holder in notices


def test_only_the_development_package_needs_development_packages(packages):
    depends = {name: re.findall(r"(?:^|, )([\w.+-]+)", run("dpkg-deb", "--field", path, "Depends"))
               for name, path in packages.items()}
    assert any(name.startswith("libgrpc++") for name in depends["merit"])
    assert not any(name.endswith("-dev") for name in depends["merit"])
    build_packages = (ROOT / "scripts/packages/build.txt").read_text().split()
    assert "libprotobuf-dev" in depends["libmerit-dev"]
    assert set(depends["libmerit-dev"]) <= set(build_packages)
