"""Sentence embeddings from a model in the ONNX format, with a cache on disk."""

import hashlib
import json
import os
import sqlite3
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...._errors import InputError, warn
from ...._runtime import core_count

_WEIGHTS = ("onnx/model.onnx", "model.onnx")
_SETTINGS = ("sentence_bert_config.json", "1_Pooling/config.json")
_MOST_TOKENS = 256  # of a text, unless the model says otherwise. The rest is cut off
_TEXTS_A_COMMIT = 64


def embedded(texts: Sequence[str], name: str) -> np.ndarray:
    """A row for each text, with NaN for an empty one."""
    from rich.console import Console
    from rich.progress import track

    model = _Model(name)
    wanted = {text: model.key(text) for text in texts if text}
    with _cache() as cache:
        ask = "SELECT vector FROM embeddings WHERE key = ?"
        rows = {text: cache.execute(ask, (key,)).fetchone() for text, key in wanted.items()}
        found = {text: np.frombuffer(row[0], "<f4") for text, row in rows.items() if row}
        new = [text for text in wanted if text not in found]
        shown: dict[str, Any] = {"console": Console(stderr=True), "transient": True}
        shown["disable"] = not new or not (
            shown["console"].is_terminal or "ipykernel" in sys.modules
        )
        starts = range(0, len(new), _TEXTS_A_COMMIT)
        for start in track(starts, f"Embedding {len(new):,} texts", **shown):
            made = {text: model.embed(text) for text in new[start : start + _TEXTS_A_COMMIT]}
            with cache:
                entries = [(wanted[text], x.astype("<f4").tobytes()) for text, x in made.items()]
                cache.executemany("INSERT OR REPLACE INTO embeddings VALUES (?, ?)", entries)
            found |= made
    gap = np.full(len(next(iter(found.values()), [0])), np.nan, np.float32)
    return np.array([found.get(text, gap) for text in texts], np.float32)


@contextmanager
def _cache() -> Iterator[sqlite3.Connection]:
    """Several processes can share it. If it cannot be used, the work goes on without it."""
    import pooch

    path = Path(os.environ.get("LPFEATURES_CACHE") or pooch.os_cache("lpfeatures")).expanduser()
    path /= "embeddings.sqlite"
    table = "CREATE TABLE IF NOT EXISTS embeddings (key BLOB PRIMARY KEY, vector BLOB)"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=60)) as trial, trial:
            trial.execute(table)
            trial.execute("DELETE FROM embeddings WHERE key = ''")  # fails if it is read-only
    except (OSError, sqlite3.Error) as error:
        warn(
            f"The embeddings are not cached, since {path} cannot be used ({error}). Delete that "
            "file, or set LPFEATURES_CACHE to a folder that you may write to."
        )
        path = Path(":memory:")
    with closing(sqlite3.connect(path, timeout=60)) as cache:
        cache.execute(table)
        yield cache


class _Model:
    """A tokenizer, a transformer and its pooling, laid out as sentence-transformers does."""

    def __init__(self, name: str) -> None:
        try:
            import huggingface_hub  # noqa: F401
            import onnxruntime  # noqa: F401
            import tokenizers  # noqa: F401
        except ImportError as error:
            raise InputError(
                f"text_model needs {error.name}. Install it with `pip install 'lpfeatures[text]'`, "
                "or leave text_model out to compare texts by TF-IDF."
            ) from None
        self._name = name
        self._session: Any = None
        words = self._file("tokenizer.json")
        weights = words and next(filter(None, map(self._file, _WEIGHTS)), None)
        if words is None or weights is None:
            raise InputError(
                f"The text model {name!r} has no {'onnx/model.onnx' if words else 'tokenizer.json'}"
                ", or cannot be downloaded. Check the name and the connection, or give a model's "
                "folder or a copy in the ONNX format, such as 'Xenova/all-MiniLM-L6-v2'."
            )
        self._words, self._weights = words, weights
        with self._loading():
            settings: dict[str, Any] = {}
            for path in filter(None, map(self._file, _SETTINGS)):
                settings |= json.loads(path.read_text("utf-8"))
            self._tokens = int(settings.get("max_seq_length") or _MOST_TOKENS)
            self._first_token = bool(settings.get("pooling_mode_cls_token"))
            self._digest = hashlib.sha256(ascii((self._tokens, self._first_token)).encode())
            for path in (words, weights):
                with path.open("rb") as file:
                    self._digest.update(hashlib.file_digest(file, "sha256").digest())

    def _file(self, name: str) -> Path | None:
        """From the model's folder, or from Hugging Face and its cache."""
        import huggingface_hub as hub

        if Path(self._name).is_dir():
            return path if (path := Path(self._name, name)).is_file() else None
        try:
            return Path(hub.hf_hub_download(self._name, name))
        except Exception:  # the client and its transport have many errors for a file not found
            return None

    @contextmanager
    def _loading(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise
        except Exception as error:  # the libraries' errors have no common class
            cause = " ".join(str(error).split())[:200]
            raise InputError(
                f"The text model {self._name!r} cannot be run ({cause}). Fetch it again, or give "
                "a sentence-embedding model such as 'Xenova/all-MiniLM-L6-v2'."
            ) from error

    def key(self, text: str) -> bytes:
        digest = self._digest.copy()
        digest.update(text.encode(errors="replace"))
        return digest.digest()

    def embed(self, text: str) -> np.ndarray:
        """One text at a time, so that its vector does not depend on the padding of a batch."""
        import onnxruntime
        import tokenizers

        with self._loading():
            if self._session is None:
                tokenizer = tokenizers.Tokenizer.from_file(str(self._words))
                tokenizer.padding = None
                tokenizer.truncation = tokenizers.Truncation(max_length=self._tokens)
                self._tokenizer = tokenizer.compile()
                options = onnxruntime.SessionOptions()
                options.intra_op_num_threads = core_count(None)
                self._session = onnxruntime.InferenceSession(
                    self._weights, options, ["CPUExecutionProvider"]
                )
            ids = np.array([self._tokenizer.encode(text).ids], np.int64)
            given = {"input_ids": ids, "attention_mask": 1 + 0 * ids, "token_type_ids": 0 * ids}
            feed = {x.name: given[x.name] for x in self._session.get_inputs()}
            vector = self._session.run(None, feed)[0][0]
        if vector.ndim == 2:
            vector = vector[0] if self._first_token else vector.mean(axis=0)
        return vector / max(np.linalg.norm(vector), 1e-12)
