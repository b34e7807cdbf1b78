"""The whole job for one network: both experiments, the result folder, the report and MLflow."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from .._errors import InputError, warn
from .._runtime import core_count
from ..evaluation._baselines import TOP_K_COLUMNS, run_baselines
from ..evaluation._models import MODELS
from ..evaluation._one_layer import LayerResult
from ..evaluation._selection import Progress, chosen_layers
from ..evaluation._supervised import auroc_table
from ..evaluation._workers import connect, run_layers
from ..io._atomic import atomic_path
from ..network._multiplex import indexed
from ..results._assembly import assemble, facts_of
from ..results._config import Config
from ..results._folder import ResultFolder
from ..results._results import IMPORTANCE_COLUMNS, Results, file_names, load_results
from ..results._source import load_network
from ..results._words import counted
from ..tracking._pipelines import save_best_pipelines
from ..tracking._store import Store, TrackingError

# Shows a stage of the work under a description, for as long as its block lasts.
Stage = Callable[[str], AbstractContextManager[Progress]]


class Job:
    """A run whose network, options and folder have been checked. No work starts before `run`."""

    def __init__(
        self, config: Config, out: Path | None, *, resume: bool = False, overwrite: bool = False
    ) -> None:
        self.plan, self.baseline_plan = config.plans()
        self.network = load_network(config.network, **config.reading())
        self.net = indexed(self.network)
        self.layers = chosen_layers(self.net, config.layers)
        self.plan.check(self.network)
        every = len(self.layers) == len(self.net.keys)
        labels = None if every else [str(self.network.layers[layer]) for layer in self.layers]
        self.config = config = replace(config, layers=labels)
        self.facts = facts_of(self.network, config.name) | {"options": config.options()}
        self.facts |= {k: getattr(config, k) for k in ("protocol", "negatives", "repeats", "seed")}
        self.folder = ResultFolder(out, self.facts, resume=resume, overwrite=overwrite)
        self._resume = resume

    def run(
        self, stage: Stage, jobs: int | None, scheduler: str | None, store: Store | None
    ) -> Results:
        """Do what the folder still lacks. `store` is only made ready, not logged to."""
        folder = self.folder
        with folder.claimed():
            if self._resume and not folder.resumed:
                warn(f"There is no run to resume, so {self.config.name} starts from the beginning.")
            if not folder.manifest["finished"]:
                with atomic_path(folder.path / "config.toml") as path:
                    path.write_text(self.config.to_toml(), "utf-8", "backslashreplace")
                with self._failures_explained():
                    layers = self._supervised(stage, jobs, scheduler, store)
                top_k = self._top_k(stage, core_count(jobs))
                with stage("Writing the tables and the report"):
                    self._finish(self._results(layers, top_k))
            folder.discard_parts()
            results = load_results(folder.path)
            if self.config.log_models and "models" not in folder.manifest:
                with stage("Fitting each layer's best pipeline") as progress:
                    saved = save_best_pipelines(
                        self.network, self.plan, results, folder.path, progress
                    )
                folder.update(models=saved)
        return results

    @contextmanager
    def _failures_explained(self) -> Iterator[None]:
        try:
            yield
        except BrokenProcessPool:
            raise InputError(
                "A worker process was killed, most likely for lack of memory. Use fewer --jobs."
            ) from None
        except ValueError as error:
            as_shipped = all(x in MODELS and not table for x, table in self.config.models.items())
            if as_shipped or isinstance(error, InputError):
                raise
            raise InputError(
                f"A model failed on a layer: {error}. Change its parameters, or choose the layers."
            ) from None

    def _supervised(
        self, stage: Stage, jobs: int | None, scheduler: str | None, store: Store | None
    ) -> list[LayerResult]:
        saved = (self.folder.part(f"layer-{layer}") for layer in self.layers)
        done = {part["layer"]: LayerResult(**part) for part in saved if part}
        left = [layer for layer in self.layers if layer not in done]
        title = f"Training on {counted(len(left), 'layer')}"
        title += f" ({len(done):,} done before)" if done else ""
        if not left:
            return [done[layer] for layer in self.layers]
        results = run_layers(self.network, self.plan, left, jobs, scheduler)
        # While workers train, this process only waits. So it makes a new store meanwhile.
        waits = scheduler is not None or min(core_count(jobs), len(left)) > 1
        with stage(title) as progress, _connecting(store if waits else None), closing(results):
            progress(len(done), len(self.layers))
            for result in results:
                self.folder.save_part(f"layer-{result.layer}", asdict(result))
                done[result.layer] = result
                progress(len(done), len(self.layers))
        return [done[layer] for layer in self.layers]

    def _top_k(self, stage: Stage, threads: int) -> pd.DataFrame:
        steps = {"baselines": ("Ranking by each heuristic", run_baselines)}
        if not self.config.baselines:
            steps.clear()
        if self.config.ranker:
            from ..ranking._evaluate import ranker_rows

            steps["ranker"] = "Ranking by the ranker", ranker_rows
        rows = []
        for name, (title, rank) in steps.items():
            if (part := self.folder.part(name)) is None:
                with stage(title) as progress:
                    table = rank(self.net, self.baseline_plan, self.layers, threads, progress)
                part = table[list(TOP_K_COLUMNS)].astype({"layer": str}).to_dict("split")["data"]
                self.folder.save_part(name, part)
            rows += part
        return pd.DataFrame(rows, columns=list(TOP_K_COLUMNS))

    def _results(self, layers: list[LayerResult], top_k: pd.DataFrame) -> Results:
        labels = self.network.layers
        importances = [{"layer": labels[r.layer], **row} for r in layers for row in r.importances]
        skipped = {"supervised": {labels[r.layer]: r.skipped for r in layers if r.skipped}}
        if self.config.baselines or self.config.ranker:
            skipped["top_k"] = self.baseline_plan.skipped(self.net, self.layers)
        return assemble(
            self.network,
            self.facts | {"notes": _notes(layers)},
            auroc_table(self.network, layers),
            top_k,
            pd.DataFrame(importances, columns=list(IMPORTANCE_COLUMNS)),
            skipped,
        )

    def _finish(self, results: Results) -> None:
        """Write everything, and only then mark the run as finished."""
        from ..reporting._report import write_results

        exact = self.config.exact_csv
        files = ["config.toml", *write_results(results, self.folder.path, exact=exact)]
        more = {"experiment": self.config.experiment, "exact_csv": exact, "files": files}
        self.folder.update(**results.facts(), **more, finished=time.time())


@contextmanager
def _connecting(store: Store | None) -> Iterator[None]:
    """Connect in the background. A block that fails, as on Ctrl-C, does not wait for that."""

    def attempt() -> None:
        if store is not None:
            with suppress(TrackingError):  # logging will meet it again, and report it
                store.connect()

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    yield
    thread.join()


def _notes(layers: list[LayerResult]) -> list[str]:
    """The layers' warnings, each once. That of approximate paths is a fact of `Results` already."""
    notes = dict.fromkeys(note for result in layers for note in result.notes)
    return [note for note in notes if not note.startswith("katz and rpr are approximate")]


def prepare_jobs(
    configs: Sequence[Config],
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    *,
    resume: bool,
    overwrite: bool,
) -> list[Job]:
    """Check everything about every run, so that the last one's fault shows before the first's work.

    Several networks get a folder each in `out`.
    """
    if resume and overwrite:
        raise InputError("--resume and --overwrite contradict each other. Give one of them.")
    core_count(jobs)
    mixed = len({config.protocol for config in configs}) > 1
    names = file_names([f"{c.name}-{c.protocol}" if mixed else c.name for c in configs])
    folders = [out / name if out and len(configs) > 1 else out for name in names]
    prepared = [
        Job(config, folder, resume=resume, overwrite=overwrite)
        for config, folder in zip(configs, folders, strict=True)
    ]
    if scheduler is not None:
        connect(scheduler).close()
    return prepared
