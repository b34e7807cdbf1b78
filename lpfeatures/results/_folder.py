"""A run's result folder: choosing it, keeping finished work in it, and resuming from it."""

import json
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any
from uuid import uuid4

from filelock import FileLock, Timeout

from .._errors import InputError
from .._version import __version__
from ..features._names import safe_names
from ..io._atomic import check_writable
from ._results import FORMAT_VERSION, MANIFEST, TABLE_FILES, listed, read_manifest, write_json
from ._versions import can_resume, changes_to_classifiers, changes_to_rankings, version_of
from ._words import counted

_PARENT = Path("results")
_PARTIAL = "partial"
_RESULT_FILES = (*TABLE_FILES, "report.html")
OWN_NAMES = (MANIFEST, *_RESULT_FILES, "config.toml", "figures", "models", _PARTIAL)


class ResultFolder:
    """Where one run writes. Nothing is made or changed before `claimed`.

    `facts` are those of `Results`. A run resumes another only if they agree on the network's
    digest and the options. Of an earlier version's work it keeps what it would compute alike.
    """

    def __init__(
        self, out: Path | None, facts: dict[str, Any], *, resume: bool, overwrite: bool
    ) -> None:
        self._facts = json.loads(json.dumps(facts))  # as a manifest would give them back
        self._resume, self._overwrite = resume, overwrite
        if out is None and resume:
            out = self._find_earlier()
        self._named = out is not None
        name = safe_names([facts["name"]])[0]
        stamp = time.strftime("%Y%m%d-%H%M%S")
        self.path = (out or _PARENT / f"{name}-{facts['protocol']}-{stamp}").expanduser()
        self.manifest: dict[str, Any] = {}
        self.resumed = False
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file. Give --out a folder.")
        check_writable(self.path)
        if self._named:
            self._check()

    def _differences(self, manifest: dict[str, Any]) -> list[str]:
        def decisive(facts: dict[str, Any]) -> dict[str, Any]:
            version = __version__ if can_resume(facts) else version_of(facts)
            return facts.get("options", {}) | {"the version of lpfeatures": version}

        then, now = decisive(manifest), decisive(self._facts)
        changes = [] if manifest.get("digest") == self._facts["digest"] else ["the network differs"]
        if changes and manifest["format_version"] == 1 and self._facts["traits"]["two_mode_layers"]:
            changes[0] += " (that run knew of no two-mode layers, and --no-two-mode reads it alike)"
        for key in then | now:
            old, new = then.get(key), now.get(key)
            # Dicts are equal in any order, but that of the models is that of the tables' rows.
            if old != new or (isinstance(old, dict) and list(old) != list(now[key])):
                changes.append(f"{key} was {_shown(old)}, not {_shown(new)}")
        return changes

    def _find_earlier(self) -> Path | None:
        """The latest run that matches, an unfinished one first.

        Failing that, an unfinished one of this name and protocol, which `_check` will refuse.
        """
        ranked = []
        for path in _PARENT.glob(f"*/{MANIFEST}"):
            with suppress(InputError):
                manifest = read_manifest(path.parent)
                matches, unfinished = not self._differences(manifest), not manifest.get("finished")
                alike = all(manifest.get(key) == self._facts[key] for key in ("name", "protocol"))
                if matches or (unfinished and alike):
                    ranked.append((matches, unfinished, manifest.get("started", 0), path.parent))
        return max(ranked)[-1] if ranked else None

    def _check(self) -> bool:
        """Refuse to lose earlier results. True if there is a run to resume."""
        held = [name for name in OWN_NAMES if (self.path / name).exists()]
        if not held or self._overwrite:
            return False
        if MANIFEST not in held:
            raise InputError(
                f"{self.path} already holds {', '.join(held)}. Choose another --out, or add "
                "--overwrite to replace what has the name of a result."
            )
        if not self._resume:
            raise InputError(
                f"{self.path} already holds results. Add --resume to go on with them or "
                "--overwrite to replace them, or choose another --out."
            )
        if changes := self._differences(read_manifest(self.path)):
            raise InputError(
                f"Cannot resume {self.path}: {'; '.join(changes)}. Repeat the first command with "
                "--resume, or leave out --resume and start afresh in another folder."
            )
        return True

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Make the folder or take it over, and keep other runs out of it meanwhile."""
        try:
            self._make()
        except OSError as error:
            raise InputError(f"Cannot write {self.path}: {error.strerror}.") from None
        with locked(self.path):
            self.resumed = self._check()  # again, since another run may have come first
            if self.resumed:
                self.manifest = read_manifest(self.path)
                if version_of(self.manifest) != __version__ and not self.manifest["finished"]:
                    self._take_over()
            else:
                self._start()
            yield

    def _make(self) -> None:
        if self._named:
            self.path.mkdir(parents=True, exist_ok=True)
            return
        first = self.path
        for copy in count(2):
            with suppress(FileExistsError):
                self.path.mkdir(parents=True)
                return
            self.path = first.with_name(f"{first.name}-{copy}")

    def _start(self) -> None:
        """Remove what an earlier run wrote, and nothing else. Then begin a new manifest."""
        earlier: dict[str, Any] = {}
        with suppress(InputError):
            earlier = read_manifest(self.path)
        self.discard_parts()
        self.manifest = new_manifest(self._facts)
        self.update()
        for name in listed(self.path, earlier, "models"):
            shutil.rmtree(self.path / name, ignore_errors=True)
        for name in [*listed(self.path, earlier, "files"), *map(Path, _RESULT_FILES)]:
            with suppress(OSError):
                (self.path / name).unlink()

    def _take_over(self) -> None:
        """Discard the parts of an earlier version's run that this version computes differently."""
        changes, outdated = [], {}
        for path in sorted(self._parts()):
            if not path.name.startswith(".") and (part := self.part(path.stem)) is not None:
                if isinstance(part, dict):
                    outdated[path] = changes_to_classifiers(self.manifest, part["rows"])
                else:
                    outdated[path] = changes_to_rankings(self.manifest, part)
                changes += outdated[path]
        again = [path for path, reasons in outdated.items() if reasons]
        note = (
            f"lpfeatures {version_of(self.manifest)} began this run, and {__version__} resumed it."
        )
        if again:
            layers = sum(path.name.startswith("layer-") for path in again)
            what = [counted(layers, "layer")] * bool(layers)
            what += [f"the rows of the {x.stem}" for x in again if not x.name.startswith("layer-")]
            note += (
                f" Computed again: {' and '.join(what)}, because of changes to "
                f"{' and '.join(dict.fromkeys(changes))}."
            )
        if len(again) < len(outdated):
            note += " The work that was kept has the same figures in both versions."
        for path in again:
            try:
                path.unlink()
            except OSError as error:
                raise InputError(f"Cannot remove {path}: {error.strerror}.") from None
        # Only now, so that a run killed in between cannot pass old figures off as new ones.
        self.update(
            versions=self._facts["versions"], begun_by=version_of(self.manifest), notes=[note]
        )

    def update(self, **entries: Any) -> None:
        self.manifest |= entries
        write_json(self.manifest, self.path / MANIFEST)

    def has_work(self) -> bool:
        """Whether this run has left anything that --resume would use."""
        return bool(self.manifest and (self.manifest["finished"] or self._parts()))

    def _parts(self) -> list[Path]:
        patterns = (
            "layer-*.json",
            "baselines.json",
            "ranker.json",
            "forecaster.json",
            ".partial-*",
        )
        return [path for pattern in patterns for path in (self.path / _PARTIAL).glob(pattern)]

    def save_part(self, name: str, value: Any) -> None:
        """Keep a finished piece of work, atomically."""
        write_json(value, self.path / _PARTIAL / f"{name}.json")

    def part(self, name: str) -> Any:
        """What `save_part` kept. None if it is missing or damaged, and must be done again."""
        try:
            return json.loads((self.path / _PARTIAL / f"{name}.json").read_text("utf-8"))
        except (OSError, ValueError):
            return None

    def discard_parts(self) -> None:
        """Remove the pieces, and the temporary files of a killed run."""
        for path in (*self._parts(), *self.path.glob(".partial-*")):
            with suppress(OSError):
                path.unlink()
        with suppress(OSError):
            (self.path / _PARTIAL).rmdir()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other commands from writing to a result folder meanwhile."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another run is writing to {folder}. Wait for it, or choose another folder."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot write {folder}: {error.strerror}.") from None
    try:
        yield
    finally:
        lock.release()


def began_in_earlier_version(out: Path | None, digest: str, features: Sequence[str]) -> bool:
    """Whether --resume would find an earlier version's run of these sets on this network."""
    for folder in _PARENT.glob("*") if out is None else [out.expanduser()]:
        with suppress(InputError):
            manifest = read_manifest(folder)
            found = manifest.get("digest"), manifest.get("options", {}).get("features")
            earlier = version_of(manifest) != __version__ or "begun_by" in manifest
            if earlier and found == (digest, list(features)):
                return True
    return False


def new_manifest(facts: dict[str, Any]) -> dict[str, Any]:
    """The run.json of a run that starts now."""
    start = {"format_version": FORMAT_VERSION, "id": uuid4().hex, "started": time.time()}
    return start | {"finished": None} | facts


def _shown(value: Any) -> str:
    if isinstance(value, dict) and not any(value.values()):
        value = list(value)
    if isinstance(value, list):
        return ",".join(map(str, value))
    return "unset" if value is None else str(value)
