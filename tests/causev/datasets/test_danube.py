import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from causev import InputError, load_danube
from causev.datasets import danube as module
from tests.support import write


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A loopback server for the folder `served`, from which the data set is downloaded."""
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")
    with HTTPServer(("127.0.0.1", 0), handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setattr(module, "URL", f"http://127.0.0.1:{http.server_port}/danube.rda")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield http
        http.shutdown()


def test_it_is_downloaded_once_and_equals_the_published_tables(server, data):
    served = write("served/danube.rda", (data / "danube/danube.rda").read_bytes())
    load_danube()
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
