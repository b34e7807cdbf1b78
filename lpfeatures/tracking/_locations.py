"""Where a store is: its URI, its SQLite file, and whether its server answers."""

import re
import tempfile
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

from .._errors import InputError
from ..io._atomic import atomic_path

ANSWER_SECONDS = 5
_LONGEST_WAIT = 120  # seconds. Told to come back later than this, we give up and say so.
_PLAIN = re.compile(r"[\w./-]+", re.ASCII)  # needs no quoting, and so no slow import of SQLAlchemy


def without_credentials(uri: str) -> str:
    """The URI with its user, password and query hidden.

    >>> without_credentials("https://ann:p@ss/w@example.org/mlflow?token=abc")
    'https://***@example.org/mlflow?***'
    """
    if uri.startswith(("sqlite:", "file:")):
        return uri
    at, query = uri.rfind("@"), uri.find("?")
    if 0 <= query < at:  # either may be part of a secret
        return re.sub(r"^([\w+]+://)?.*", r"\1***", uri, flags=re.DOTALL)
    uri = re.sub(r"^([\w+]+://)?.*@", r"\1***@", uri, flags=re.DOTALL)
    return re.sub(r"\?.*", "?***", uri, flags=re.DOTALL)


def sqlite_file(uri: str) -> Path | None:
    """The file of a plain SQLite URI. One with options is left to MLflow."""
    if not uri.startswith("sqlite:///") or "?" in uri or uri.endswith((":memory:", "///")):
        return None
    if _PLAIN.fullmatch(path := uri.removeprefix("sqlite:///")):
        return Path(path).absolute()
    from sqlalchemy import make_url

    return Path(str(make_url(uri).database)).absolute()


def sqlite_uri(file: Path) -> str:
    if _PLAIN.fullmatch(file.as_posix()):
        return f"sqlite:///{file.as_posix()}"
    from sqlalchemy import URL

    return URL.create("sqlite", database=file.as_posix()).render_as_string()


@cache
def empty_store(working_folder: Path) -> bytes:
    """A new store's file. It names the working folder, as the place of its artifacts."""
    from mlflow import MlflowClient

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        new = Path(scratch, "new.db")
        MlflowClient(sqlite_uri(new)).get_experiment("0")
        return new.read_bytes()


def create_if_missing(file: Path) -> None:
    """Make a store elsewhere and move it in whole.

    Made in place, it is ruined by an interruption, or by a second run that starts meanwhile.
    """
    if file.exists():
        return
    from filelock import FileLock

    contents = empty_store(Path.cwd())
    file.parent.mkdir(parents=True, exist_ok=True)
    lock = file.with_name(f"{file.name}.lock")
    with FileLock(lock):
        if not file.exists():
            with atomic_path(file) as temporary:
                temporary.write_bytes(contents)
    with suppress(OSError):  # it is needed only while there is no store
        lock.unlink()


def check_database(uri: str) -> None:
    """Raise unless a database server lets us in. MLflow would go on trying for minutes."""
    from sqlalchemy import NullPool, create_engine

    engine = create_engine(uri, poolclass=NullPool)
    failures: list[Exception] = []

    def attempt() -> None:
        try:
            engine.connect().close()
        except Exception as error:
            failures.append(error)

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(2 * ANSWER_SECONDS)
    if failures or thread.is_alive():
        raise failures[0] if failures else TimeoutError


def is_up(uri: str) -> bool:
    """Whether an HTTP server answers, and so is worth MLflow's minutes of retries.

    One that is only busy is up, and this waits as long as it asks.
    """
    import requests
    from requests.adapters import Retry

    parts = urlsplit(uri)
    health = parts._replace(path=f"{parts.path.rstrip('/')}/health").geturl()
    try:
        answer = requests.get(health, timeout=ANSWER_SECONDS, allow_redirects=False)
    except requests.RequestException:
        return False
    if answer.status_code == 429:
        wait = Retry().parse_retry_after(answer.headers.get("Retry-After", "1"))
        if wait > _LONGEST_WAIT:
            raise InputError(f"the server answered 429, and asks for a wait of {wait:,.0f} seconds")
        time.sleep(wait)
    return answer.status_code < 500
