"""Filling the data cache: the only use of the network."""

import shutil
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote

import pooch
import requests

from helpers.errors import InputError, raise_all
from helpers.public.sources import FILES, PublicFile, sha256
from helpers.workspace import data_cache

HOST = "https://raw.githubusercontent.com"
_OFFLINE = "Try again, or get the files on another computer and use `salmoncast fetch --from DIR`."


def fetch(folder: Path | None = None, files: Iterable[PublicFile] = FILES.values(), host: str = HOST) -> None:
    """Download or copy each file that the cache lacks. A file enters only whole and with the right hash."""
    if folder and not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder. Name the one that holds the public files.")
    pooch.get_logger().setLevel("ERROR")
    wanted, problems = list(files), []
    for number, file in enumerate(wanted, 1):
        present = file.cached.is_file() and sha256(file.cached) == file.sha256
        print(f"[{number}/{len(wanted)}] {file.file}{' (already here)' * present}", flush=True)
        try:
            if not present:
                _retrieve(file, folder, host)
        except requests.RequestException as error:
            problems.append(f"{file.file}: the download failed ({type(error).__name__}). {_OFFLINE}")
            if not isinstance(error, requests.HTTPError):
                break  # the connection is at fault, so the rest would fail as slowly
        except ValueError:
            problems.append(f"{file.file}: not the pinned version (wrong SHA-256). Get {address(file, host)}")
        except OSError as error:
            problems.append(f"{error.filename}: {error.strerror}. Check the folder, or get {address(file, host)}")
    raise_all(problems and [*problems, "Files that failed were left out, and the cache lost nothing."])
    print(f"The public data are in {data_cache()}")


def address(file: PublicFile, host: str = HOST) -> str:
    """Where the pinned version lives."""
    return f"{host}/{file.repository}/{file.commit}/{quote(file.path)}"


def _retrieve(file: PublicFile, folder: Path | None, host: str) -> None:
    def copy(url: str, target: str, _: object) -> None:
        shutil.copyfile(Path(folder or "") / file.file, target)

    downloader = copy if folder else pooch.HTTPDownloader(progressbar=True, timeout=30)
    pooch.retrieve(address(file, host), file.sha256, file.file, data_cache(), downloader=downloader)
