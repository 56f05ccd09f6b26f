import hashlib
import shutil
import socket
import threading
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from causev import InputError, load_danube, load_river
from causev.datasets import danube as module
from causev.datasets import download
from causev.datasets.rivers.facts import rivers
from tests.support import small_run, write


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        fault = self.server.faults.pop() if self.server.faults else None
        if fault is None:
            super().do_GET()
        elif fault != "hang up":
            self.send_error(fault)

    def copyfile(self, source, target):
        content = source.read()
        target.write(content[: len(content) // 2] if content.startswith(b"cut") else content)


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A loopback server for the folder `served`, from which the data set is downloaded."""
    handler = partial(Handler, directory=tmp_path / "served")
    with HTTPServer(("127.0.0.1", 0), handler) as http:
        http.faults = []
        monkeypatch.setattr(download, "_PAUSES", (0, 0, 0))
        threading.Thread(target=http.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setattr(module, "URL", f"http://127.0.0.1:{http.server_port}/danube.rda")
        for name, river in rivers().items():
            address = f"http://127.0.0.1:{http.server_port}/{river.source.file}"
            moved = replace(river, source=replace(river.source, url=address))
            monkeypatch.setitem(rivers(), name, moved)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield http
        http.shutdown()


def test_it_is_downloaded_once_and_equals_the_published_tables(server, data):
    served = write("served/danube.rda", (data / "danube/danube.rda").read_bytes())
    first = load_danube().events
    first.iloc[:] = 0  # What one caller does to its tables concerns no other.
    served.unlink()
    danube = load_danube()
    events, daily, edges = (
        pd.read_csv(data / f"danube/{name}.csv") for name in ("events", "daily", "edges")
    )
    np.testing.assert_allclose(danube.events, events)
    np.testing.assert_allclose(danube.daily, daily.drop(columns="date"))
    assert list(danube.daily.index.strftime("%F")) == list(daily["date"])
    assert danube.edges == list(edges.itertuples(index=False, name=None))


def test_a_wrong_download_is_not_kept(server, monkeypatch):
    write("served/danube.rda", "not it")
    with pytest.raises(InputError, match="wrong checksum"):
        load_danube()
    assert not Path("cache/danube.rda").exists()
    monkeypatch.setattr(module, "SHA256", hashlib.sha256(b"not it").hexdigest())
    with pytest.raises(InputError, match="not the Danube data set"):
        load_danube()


def test_offline_the_error_says_where_to_put_the_file(server, cli):
    server.shutdown()
    server.server_close()
    message = cli("network", "danube", status=2).stderr
    assert "offline" in message
    assert "CAUSEV_DATA" in message


@pytest.mark.parametrize("name", ["brandywine", "oder"])
def test_a_river_is_downloaded_once(name, server, data, capsys):
    shutil.copytree(data / "rivers/source", "served")
    first = load_river(name)
    assert capsys.readouterr().err.count("Files 8/8") == (name == "oder")
    server.shutdown()
    server.server_close()
    pd.testing.assert_frame_equal(load_river(name).series, first.series)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "status 404"), ("not it", "wrong checksum"), ("cut" * 9999, "connection was cut")],
    ids=["404", "checksum", "cut"],
)
def test_a_broken_source_leaves_nothing_and_costs_its_rivers_with_one_note(content, cause, server):
    for river in rivers().values() if content else ():
        write(f"served/{river.source.file.format(*river.files[0] if river.files else '')}", content)
    run = small_run(scenarios=["bow", "oldman", "oder", "saale", "2d[parameter=2]"])
    notes = run.info["suite"]["left_out"]
    assert [cause in note for note in notes] == [True, True]
    assert "red-deer" in notes[0]
    assert list(run.results["scenario"].unique()) == ["2d"]
    assert not list(Path("cache").iterdir())


@pytest.mark.parametrize("fault", [503, 429, "hang up"])
def test_a_passing_fault_is_tried_again_and_a_lasting_one_is_not_for_ever(fault, server):
    write("served/file", "content")
    remote = download.Remote(f"http://127.0.0.1:{server.server_port}/file", None)
    server.faults = [fault] * 9
    with pytest.raises(InputError, match="could not be downloaded"):
        download.fetch("trial", [remote])
    assert len(server.faults) == 5
    server.faults = [fault] * 3
    assert download.fetch("trial", [remote])[0].read_text() == "content"


def test_a_silent_server_is_given_up(monkeypatch):
    monkeypatch.setattr(download, "_TIMEOUT_SECONDS", 0.1)
    monkeypatch.setattr(download, "_silent_since", {})
    monkeypatch.setattr("pooch.downloaders.DEFAULT_TIMEOUT", None, raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        remote = download.Remote(f"http://127.0.0.1:{silent.getsockname()[1]}/file", None)
        with pytest.raises(InputError, match="offline"):
            download.fetch("trial", [remote])
