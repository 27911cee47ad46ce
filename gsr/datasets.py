"""Stock prices for the chapters: a small shipped sample, and a full panel fetched on request."""

import os
from importlib import resources
from pathlib import Path
from types import ModuleType

import pandas as pd

from gsr._io.lock import without_warnings_from

__all__ = ["fetch_sp500", "sample_prices", "sp500_prices"]

_NAME = "all_stocks_5yr.csv"
_COMMIT = "0c447c47b757ad74edecab31f0d72f849d2e67c2"
_URL = f"https://raw.githubusercontent.com/plotly/datasets/{_COMMIT}/{_NAME}"
_BYTES = 29_580_549
_SHA256 = "6aea253cd19de60b568143991aaf1fa482456565c389205658d236e595e716cf"


def sample_prices() -> pd.DataFrame:
    """Adjusted daily closes of 20 S&P 500 stocks, 2013 to 2018, shipped with the package.

    They come from `skfolio <https://skfolio.org>`_ (BSD 3-Clause licence), which offers them
    for tests and examples only: not for investment, trading or commercial use.

    Returns
    -------
    DataFrame of shape (1510, 20)
        A row for each date and a column for each ticker, with no gaps.

    Examples
    --------
    >>> float(sample_prices().loc["2013-10-18", "AAPL"])
    15.883
    """
    with (resources.files("gsr") / "data" / "sample_prices.csv").open("rb") as file:
        return pd.read_csv(file, index_col="date", parse_dates=True)


def sp500_prices() -> pd.DataFrame:
    """Daily closes of 505 S&P 500 stocks, 8 February 2013 to 7 February 2018.

    This never downloads. It reads ``all_stocks_5yr.csv`` from the folder that the environment
    variable ``GSR_DATA`` names or, without it, from the cache that :func:`fetch_sp500` fills.

    The file is Cam Nugent's "S&P 500 stock data" (MIT licence). Its stocks are the index's
    members in 2018. Closes are not adjusted for dividends, nor for every split and spin-off,
    and a few are wrong.

    Returns
    -------
    DataFrame of shape (1259, 505)
        A row for each date and a column for each ticker; NaN where a stock has no close.

    Raises
    ------
    FileNotFoundError
        If the file is not there.
    ValueError
        If its checksum is wrong.
    """
    path = _panel_path()
    if not path.is_file():
        raise FileNotFoundError(
            f"the S&P 500 panel is not in {path.parent}; download it (30 MB) with "
            f"`gsr fetch sp500`, or set GSR_DATA to a folder that holds {_NAME}"
        )
    _require_intact(path)
    long = pd.read_csv(path, usecols=["date", "close", "Name"], parse_dates=["date"])
    wide = long.pivot(index="date", columns="Name", values="close")
    return wide.rename_axis(columns=None)


def fetch_sp500(*, progress: bool = True) -> Path:
    """Download the panel that :func:`sp500_prices` reads (30 MB), unless it is already there.

    It goes to the folder ``GSR_DATA`` if that is set, and to the user's cache otherwise.
    A download is kept only if its checksum is right.

    Parameters
    ----------
    progress : bool
        Whether to show a progress bar on standard error.

    Returns
    -------
    Path
        Where the file is.
    """
    from tqdm import tqdm

    pooch = _pooch()
    path = _panel_path()
    if path.exists() and os.environ.get("GSR_DATA"):
        _require_intact(path)  # The cache is ours to overwrite; the user's folder is not.
    try:
        if not (path.is_file() and pooch.file_hash(str(path)) == _SHA256):
            # Our own bar, because pooch leaves its bar open when a download breaks off.
            with tqdm(total=_BYTES, unit="B", unit_scale=True, disable=not progress) as bar:
                download = pooch.HTTPDownloader(progressbar=bar)
                pooch.retrieve(
                    _URL, f"sha256:{_SHA256}", path.name, path.parent, downloader=download
                )
    except (OSError, ValueError) as error:
        reason = "the reply's checksum is wrong" if type(error) is ValueError else error
        raise OSError(
            f"could not download {_URL}: {reason}. Nothing was kept; try again, or save that "
            f"file in {path.parent} yourself"
        ) from error
    return path


def _pooch() -> ModuleType:
    # On import in a notebook without ipywidgets, it warns about a progress bar that we do not use.
    with without_warnings_from("tqdm"):
        import pooch
    return pooch


def _panel_path() -> Path:
    """Where the panel belongs: in the folder ``GSR_DATA``, or else in the user's cache."""
    folder = os.environ.get("GSR_DATA") or _pooch().os_cache("gsr")
    return Path(folder).expanduser() / _NAME


def _require_intact(path: Path) -> None:
    if (found := _pooch().file_hash(str(path))) != _SHA256:
        raise ValueError(
            f"{path} is not the S&P 500 panel, or is damaged: its SHA-256 checksum is {found}, "
            f"not {_SHA256}; move it away and run `gsr fetch sp500`"
        )
