"""`lpfeatures run` for one network: both experiments, the result folder and the report."""

import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from .._dask import connect
from .._errors import InputError, caught_warnings, warn
from .._runtime import core_count
from .._version import __version__
from ..evaluation._baselines import TOP_K_COLUMNS, run_baselines
from ..evaluation._exported_splits import split_table
from ..evaluation._feature_sets import default_sets
from ..evaluation._models import MODELS
from ..evaluation._one_layer import LayerResult
from ..evaluation._supervised import auroc_table
from ..evaluation._tuning import settings_of
from ..evaluation.parallel._workers import run_layers
from ..io._atomic import atomic_path
from ..io._write import write_table
from ..network._multiplex import indexed
from ..network._selection import chosen_layers
from ..results._assembly import assemble, facts_of
from ..results._config import Config
from ..results._config_file import read_configs
from ..results._folder import OWN_NAMES, ResultFolder, began_in_earlier_version
from ..results._results import (
    FORMAT_VERSION,
    IMPORTANCE_COLUMNS,
    MANIFEST,
    SPLITS_FILE,
    Results,
    file_names,
    load_results,
)
from ..results._source import load_network
from ..results._versions import LATER_SETS, changes_to_classifiers, changes_to_rankings, version_of
from ..results._words import counted
from ..sampling._windows import TIME_COLUMNS, protocol_note
from ..tracking._pipelines import save_best_pipelines
from ..tracking._store import TrackingError
from ..tracking._tracker import Tracker
from ._outputs import check_destinations
from ._stages import Stage


@dataclass(frozen=True)
class Execution:
    """Where and how a command's runs execute. None of it changes a figure."""

    out: Path | None = None
    resume: bool = False
    overwrite: bool = False
    jobs: int | None = None
    scheduler: str | None = None
    tracker: Tracker | None = None


def prepare_jobs(file: Path | None, flags: Mapping[str, Any], execution: Execution) -> list["Job"]:
    """Check everything about every run, so that the last one's fault shows before the first's work.

    Several networks get a folder each in `execution.out`.
    """
    if execution.resume and execution.overwrite:
        raise InputError("--resume and --overwrite contradict each other. Give one of them.")
    core_count(execution.jobs)
    configs, out = read_configs(file, flags), execution.out
    mixed = len({config.protocol for config in configs}) > 1
    names = file_names([f"{c.name}-{c.protocol}" if mixed else c.name for c in configs])
    jobs = [
        Job(config, replace(execution, out=out / name if out and len(configs) > 1 else out), file)
        for config, name in zip(configs, names, strict=True)
    ]
    if execution.scheduler is not None:
        with connect(execution.scheduler):
            pass  # it answers
    try:
        if execution.tracker is not None:
            execution.tracker.check([config.experiment for config in configs])
    except TrackingError as error:
        raise InputError(f"{error} Mend that, or use --tracking-uri or --no-tracking.") from None
    return jobs


class Job:
    """A run whose network, options and folder have been checked. No work starts before `run`."""

    def __init__(self, config: Config, execution: Execution, file: Path | None = None) -> None:
        self.plan, self.baseline_plan = config.plans()
        self.network = load_network(config.network, **config.reading)
        self.net, self._execution = indexed(self.network), execution
        self.layers = chosen_layers(self.net, config.layers)
        self.plan.check(self.network)
        self.baseline_plan.check(self.net)
        if execution.resume and config.features is None:
            sets = default_sets(self.net, without=LATER_SETS)
            if not config.pair_features and began_in_earlier_version(
                execution.out, self.net.digest, sets
            ):
                self.plan.features = sets  # the same command meant these sets then
        every = len(self.layers) == len(self.net.keys)
        labels = None if every else [str(self.network.layers[layer]) for layer in self.layers]
        config = replace(config, layers=labels, features=list(self.plan.feature_sets(self.net)))
        self.config = config
        self.facts = facts_of(self.network, config.name) | {"options": config.options()}
        self.facts |= {k: getattr(config, k) for k in ("protocol", "negatives", "repeats", "seed")}
        self.facts["model_settings"] = {x: settings_of(m) for x, m in self.plan.models.items()}
        self.folder = ResultFolder(
            execution.out, self.facts, resume=execution.resume, overwrite=execution.overwrite
        )
        self._check_destinations(file)

    def _check_destinations(self, file: Path | None) -> None:
        config, folder = self.config, self.folder.path
        earlier = (folder / MANIFEST).exists()  # then its config.toml is ours, and may be given
        names = [*OWN_NAMES, *[SPLITS_FILE] * config.save_splits]
        inputs = {} if earlier else {"--config": file}
        check_destinations(
            config.network, config.reading, inputs, files=[folder / x for x in names]
        )
        taken = config.save_splits and (folder / SPLITS_FILE).exists()
        if taken and not (earlier or self._execution.overwrite):
            raise InputError(
                f"{folder} already holds {SPLITS_FILE}. Choose another --out, or add --overwrite."
            )

    def run(self, stage: Stage) -> Results:
        """Do what the folder still lacks. `log_finished` completes the logging."""
        folder = self.folder
        with folder.claimed():
            if self._execution.resume and not folder.resumed:
                warn(f"There is no run to resume, so {self.config.name} starts from the beginning.")
            if not folder.manifest["finished"]:
                with atomic_path(folder.path / "config.toml") as path:
                    path.write_text(self.config.to_toml(), "utf-8", "backslashreplace")
                with self._failures_explained():
                    layers = self._supervised(stage)
                top_k = self._top_k(stage)
                with stage("Writing the tables and the report"):
                    self._finish(self._results(layers, top_k))
            folder.discard_parts()
            results = load_results(folder.path)
            self._warn_if_outdated(results)
            if self.config.save_splits and SPLITS_FILE not in folder.manifest["files"]:
                with stage("Saving the splits"):
                    self._save_splits()
            if self.config.log_models and "models" not in folder.manifest:
                with stage("Fitting each layer's best pipeline") as progress:
                    saved = save_best_pipelines(
                        self.network, self.plan, results, folder.path, progress
                    )
                folder.update(models=saved)
        return results

    def _save_splits(self) -> None:
        manifest = self.folder.manifest
        if self.config.negatives != "uniform" and version_of(manifest) != __version__:
            raise InputError(
                f"The splits of this run cannot be saved: lpfeatures {version_of(manifest)} drew "
                "its negatives in another way. Use --overwrite in place of --resume."
            )
        with caught_warnings():  # the evaluation has given them already
            splits = split_table(self.network, self.plan, self.layers)
        del splits.attrs["skipped"]  # skipped.csv has them
        write_table(splits, self.folder.path / SPLITS_FILE)
        self.folder.update(files=[*manifest["files"], SPLITS_FILE])

    def _warn_if_outdated(self, results: Results) -> None:
        """A finished folder is the user's record, so it is never computed again unasked."""
        manifest = self.folder.manifest
        changes = changes_to_classifiers(manifest, results.auroc.to_dict("records"))
        if changes := changes + changes_to_rankings(manifest, results.top_k.to_numpy().tolist()):
            what = " and ".join(dict.fromkeys(changes))
            warn(
                f"lpfeatures {version_of(manifest)} finished this run, and its figures are kept. "
                f"They would differ now, because of changes to {what}. "
                "To compute them again, use --overwrite in place of --resume."
            )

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

    def _supervised(self, stage: Stage) -> list[LayerResult]:
        saved = (self.folder.part(f"layer-{layer}") for layer in self.layers)
        done = {part["layer"]: LayerResult(**part) for part in saved if part}
        left = [layer for layer in self.layers if layer not in done]
        title = f"Training on {counted(len(left), 'layer')}"
        title += f" ({len(done):,} done before)" if done else ""
        if not left:
            return [done[layer] for layer in self.layers]
        execution = self._execution
        if execution.tracker is not None:
            execution.tracker.connect(self.config.experiment)
        results = run_layers(self.network, self.plan, left, execution.jobs, execution.scheduler)
        with stage(title) as progress, closing(results):
            progress(len(done), len(self.layers))
            for result in results:
                self.folder.save_part(f"layer-{result.layer}", asdict(result))
                done[result.layer] = result
                progress(len(done), len(self.layers))
        return [done[layer] for layer in self.layers]

    def _rankings(self) -> Iterator[tuple[str, str, Callable[..., pd.DataFrame]]]:
        """The parts of top_k.csv: each one's name, what it ranks by, and its function."""
        own = self.plan.pair_features or None
        if self.config.baselines:
            yield "baselines", "each heuristic", run_baselines
        if self.config.ranker:
            from ..evaluation._ranker_rows import ranker_rows

            yield "ranker", "the ranker", partial(ranker_rows, pair_features=own)
        if self.config.ranker and self.config.protocol == "time":
            from ..evaluation._forecaster_rows import forecaster_rows

            yield "forecaster", "the forecaster", partial(forecaster_rows, pair_features=own)

    def _top_k(self, stage: Stage) -> pd.DataFrame:
        columns = [*TOP_K_COLUMNS, *(TIME_COLUMNS if self.config.protocol == "time" else ())]
        threads, rows = core_count(self._execution.jobs), []
        for name, words, rank in self._rankings():
            if (part := self.folder.part(name)) is None:
                with stage(f"Ranking by {words}") as progress:
                    table = rank(self.net, self.baseline_plan, self.layers, threads, progress)
                part = (
                    table.reindex(columns=columns).astype({"layer": str}).to_dict("split")["data"]
                )
                self.folder.save_part(name, part)
            rows += part
        return pd.DataFrame(rows, columns=columns)

    def _results(self, layers: list[LayerResult], top_k: pd.DataFrame) -> Results:
        labels = self.network.layers
        importances = [{"layer": labels[r.layer], **row} for r in layers for row in r.importances]
        skipped = {"supervised": {labels[r.layer]: r.skipped for r in layers if r.skipped}}
        if self.config.baselines or self.config.ranker:
            skipped["top_k"] = self.baseline_plan.skipped(self.net, self.layers)
        notes = [
            *self.folder.manifest.get("notes", ()),
            protocol_note(self.net, self.config.protocol),
        ]
        notes += [*self.plan.notes(), *_notes(layers)]
        return assemble(
            self.network,
            self.facts | {"notes": list(filter(None, notes))},
            auroc_table(self.network, layers),
            top_k,
            pd.DataFrame(importances, columns=list(IMPORTANCE_COLUMNS)),
            skipped,
            ({"layer": labels[r.layer], **x} for r in layers for x in r.permutation_importances),
        )

    def _finish(self, results: Results) -> None:
        """Write everything, and only then mark the run as finished."""
        exact, experiment = self.config.exact_csv, self.config.experiment
        ending = {"format_version": FORMAT_VERSION, "finished": time.time()}
        if self._execution.tracker is not None:
            self._execution.tracker.begin(experiment, results, self.folder.manifest | ending)
        from ..reporting._report import write_results  # matplotlib loads while the runs are logged

        files = ["config.toml", *write_results(results, self.folder.path, exact=exact)]
        more = {"experiment": experiment, "exact_csv": exact, "files": files}
        self.folder.update(**results.facts(), **more, **ending)


def _notes(layers: list[LayerResult]) -> list[str]:
    """The layers' warnings, each once. That of approximate paths is a fact of `Results` already."""
    notes = dict.fromkeys(note for result in layers for note in result.notes)
    return [note for note in notes if not note.startswith("katz and rpr are approximate")]
