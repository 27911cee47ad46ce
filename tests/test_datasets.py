"""The shipped sample, and the download against a server on this computer."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pooch
import pytest

import gsr
from gsr import datasets
from gsr._cli import main

PANEL = b"date,open,close,Name\n2013-02-08,1,2,B\n2013-02-11,3,4,B\n2013-02-11,5,6,A\n"


class Reply(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        status, length, body = self.server.reply
        self.send_response(status)
        self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with HTTPServer(("127.0.0.1", 0), Reply) as server:
        server.requests, server.reply = 0, (200, len(PANEL), PANEL)
        monkeypatch.setattr(datasets, "_URL", f"http://127.0.0.1:{server.server_port}/panel.csv")
        monkeypatch.setattr(datasets, "_SHA256", hashlib.sha256(PANEL).hexdigest())
        monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("GSR_DATA", raising=False)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_sample():
    prices = datasets.sample_prices()
    assert prices.shape == (1510, 20)
    assert (prices > 0).all(axis=None)
    assert list(prices.index[[0, -1]].strftime("%Y-%m-%d")) == ["2013-01-02", "2018-12-31"]


def test_nothing_downloads_unasked(server):
    with pytest.raises(FileNotFoundError, match="gsr fetch sp500.*GSR_DATA"):
        datasets.sp500_prices()
    assert server.requests == 0


def test_fetch_once_then_read(server, tmp_path, capsys):
    assert main(["fetch", "sp500"]) == main(["fetch", "sp500"]) == 0
    out, err = capsys.readouterr()
    assert out.splitlines() == [str(tmp_path / "cache" / "all_stocks_5yr.csv")] * 2
    assert "100%" in err
    assert server.requests == 1
    prices = datasets.sp500_prices()
    assert list(prices) == ["A", "B"]
    np.testing.assert_array_equal(prices, [[np.nan, 2], [6, 4]])


@pytest.mark.parametrize(
    "reply",
    [
        (200, len(PANEL), PANEL[:20]),
        (200, 20, PANEL[:20]),
        (200, len(PANEL), PANEL.replace(b"4", b"5")),
        (404, 0, b""),
    ],
    ids=["cut off", "short", "corrupt", "missing"],
)
def test_a_bad_reply_leaves_nothing(server, tmp_path, capsys, reply):
    server.reply = reply
    assert main(["fetch", "sp500"]) == 1
    assert "\ngsr: error: could not download" in capsys.readouterr().err
    assert list((tmp_path / "cache").iterdir()) == []


def test_a_damaged_cache_is_noticed_and_mended(server):
    datasets.fetch_sp500(progress=False).write_bytes(PANEL[:-1])
    with pytest.raises(ValueError, match="checksum"):
        datasets.sp500_prices()
    assert datasets.fetch_sp500(progress=False).read_bytes() == PANEL


def test_the_users_folder_is_read_and_never_overwritten(server, tmp_path, monkeypatch):
    monkeypatch.setenv("GSR_DATA", str(tmp_path))
    (path := tmp_path / "all_stocks_5yr.csv").write_bytes(PANEL)
    assert datasets.sp500_prices().shape == (2, 2)
    path.write_bytes(b"my own edits")
    with pytest.raises(ValueError, match="move it away"):
        datasets.fetch_sp500()
    assert (path.read_bytes(), server.requests) == (b"my own edits", 0)


def test_log_returns_keep_the_kind_and_the_labels():
    prices = datasets.sample_prices()
    expected = np.log1p(prices.pct_change()).iloc[1:]
    pd.testing.assert_frame_equal(gsr.log_returns(prices), expected, atol=1e-14)
    pd.testing.assert_series_equal(gsr.log_returns(prices["KO"]), expected["KO"], atol=1e-14)
    np.testing.assert_allclose(gsr.log_returns(prices.to_numpy()), expected, atol=1e-14)
    np.testing.assert_allclose(gsr.log_returns([1, 2, 1]), [np.log(2), -np.log(2)])


@pytest.mark.parametrize("price", [0, -1, np.nan])
def test_a_bad_price_is_placed(price):
    prices = datasets.sample_prices()
    prices.iloc[2, 1] = price
    with pytest.raises(ValueError, match=r"row 2 \(2013-01-04.*'AMD'\); "):
        gsr.log_returns(prices)


def test_returns_never_run_backwards_in_time():
    with pytest.raises(ValueError, match="oldest first.*sort_index"):
        gsr.log_returns(datasets.sample_prices()[::-1])
