"""Stores by URL and in zip files. The server listens on loopback."""

import os
import shutil
import socket
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib import import_module
from pathlib import Path

import pytest
import xarray as xr

import ghp
from tests.sweep.helpers import stored


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        fault = self.server.faults.get(self.path)
        if fault == "cut":
            self.send_response(200)
            self.send_header("Content-Length", "1000")
            self.end_headers()
            self.wfile.write(b"part")
        elif fault or ("signed" in self.path and not self.path.endswith("?key=1")):
            self.send_error(fault or 403)
        else:
            super().do_GET()

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server():
    """Serves the current folder. `faults` gives a path an error code, or "cut"."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.faults, server.url = {}, f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def local_s3(server, monkeypatch):
    """Keeps an S3 client on that server, and from looking for credentials anywhere."""
    for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_"))]:
        monkeypatch.delenv(name)
    settings = {"ENDPOINT_URL": server.url, "EC2_METADATA_DISABLED": "true", "DEFAULT_REGION": "us-east-1"}
    made_up = ("ACCESS_KEY_ID", "SECRET_ACCESS_KEY", "CONFIG_FILE", "SHARED_CREDENTIALS_FILE")
    for name, value in (settings | dict.fromkeys(made_up, "made-up")).items():
        monkeypatch.setenv(f"AWS_{name}", value)


def test_every_kind_of_address_gives_the_same_results(sweep, show, server):
    sweep("ppa.price=20,30")
    shutil.make_archive("flat", "zip", "x.zarr")
    shutil.make_archive("x.zarr", "zip", ".", "x.zarr")
    for name in ("signed.zarr", "my x.zarr", "a::b.zarr"):
        shutil.copytree("x.zarr", name)
    addresses = [
        *(
            f"{server.url}/{name}"
            for name in ("x.zarr", "x.zarr/", "my%20x.zarr", "signed.zarr?key=1", "flat.zip")
        ),
        *(
            "flat.zip",
            "x.zarr.zip",
            "zip::flat.zip",
            "zip://x.zarr::x.zarr.zip",
            f"zip://::{server.url}/flat.zip",
        ),
        *(Path("my x.zarr").absolute().as_uri(), "a::b.zarr"),
    ]
    for address in addresses:
        xr.testing.assert_identical(ghp.open_results(address), stored())
    assert show(addresses[0]) == show("flat.zip") == show("x.zarr")


def test_show_invest_and_report_take_a_store_by_url(server, ghp_command):
    ghp_command(
        "sweep", "setting=E", "horizon.days=7", "simulation.replications=0", "store=served/cases.zarr"
    )
    url = f"{server.url}/served/cases.zarr"
    for name in ("show", "invest"):
        local, remote = ghp_command(name, "served/cases.zarr"), ghp_command(name, url)
        assert remote == local and local[0] == 0
    assert ghp_command("report", url)[0] == 0 and Path("cases.html").is_file()


def test_a_store_is_read_from_a_bucket(sweep, server, local_s3):
    pytest.importorskip("s3fs")
    sweep("ppa.price=20,30", "store=bucket/x.zarr")
    shutil.make_archive("bucket/x", "zip", "bucket/x.zarr")

    for address in ("s3://bucket/x.zarr", "s3://bucket/x.zip"):
        xr.testing.assert_identical(ghp.open_results(address), stored("bucket/x.zarr"))
    for fault in (403, 404):
        server.faults = {"/bucket/x.zarr/profit_mean/0": fault}
        with pytest.raises(ghp.InputError, match="profit_mean"):
            ghp.open_results("s3://bucket/x.zarr")


@pytest.mark.parametrize("fault", [404, 403, 500, "cut"])
def test_a_chunk_that_fails_to_load_is_an_error(fault, sweep, released, server):
    sweep("ppa.price=20,30")
    for store in ("x.zarr", "cases.zarr"):
        for key in ("profit_mean/0", "mean_stock/0.0", "day/0", "status/0"):
            server.faults = {f"/{store}/{key}": fault}
            with pytest.raises(ghp.InputError, match=key.split("/")[0]):
                ghp.open_results(f"{server.url}/{store}")


def test_a_store_out_of_reach_is_an_error(sweep, show, server, local_s3, monkeypatch):
    monkeypatch.setitem(sys.modules, "s3fs", None)
    # fsspec remembers a protocol that an earlier test has used.
    monkeypatch.delitem(import_module("fsspec.registry")._registry, "s3", raising=False)
    sweep()
    archive = Path(shutil.make_archive("cut", "zip", "x.zarr"))
    archive.write_bytes(archive.read_bytes()[:-100])
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        messages = {
            f"http://127.0.0.1:{closed.getsockname()[1]}/x.zarr": "cannot be read",
            f"{server.url}/y.zarr": "no ghp store at",
            f"{server.url}/y.zip": "it is not there",
            "cut.zip": "not a zip file",
            "s3://bucket/x.zarr": "ghp[s3]",
            "nonsense://x.zarr": "cannot be opened",
        }
        for address, message in messages.items():
            code, text = show(address)
            assert code == 2 and message in text and address in text


@pytest.mark.parametrize("address", ["s3://bucket/x.zarr", "http://127.0.0.1/x.zarr", "x.zarr.zip"])
def test_a_sweep_writes_only_to_a_folder_and_says_to_copy(address, sweep):
    result = sweep(f"store={address}")
    assert result.code == 2 and "then copy it" in result.err and not list(Path().iterdir())


def test_a_file_address_is_a_folder_and_a_name_that_xarray_cannot_open_is_refused(sweep):
    assert sweep(f"store='{Path('my x.zarr').absolute().as_uri()}'").code == 0
    assert stored("my x.zarr").status == "done"
    assert sweep("store=a::b.zarr").code == 2 and not Path("a::b.zarr").exists()
