"""Rebuild every figure and table of Tillman et al. (2020), and log them to MLflow.

Each finished job is kept in OUT/jobs, so a stopped run resumes and a finished one only redraws.
The files of another version of lpfeatures are not used.
docs/paper.md discusses the results.
"""

import argparse
import os
import sys
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed
from paper import figures, measure, plan, tables
from rich.console import Console
from rich.progress import track

import lpfeatures as lp


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--out", type=Path, default=Path("results/paper"), help="default: %(default)s")
    add("--quick", action="store_true", help="tiny sizes, to check that everything runs")
    add("--only", nargs="+", choices=plan.STUDIES, default=plan.STUDIES, help="studies to run")
    add("--all-layers", action="store_true", help="AUROC on all of FAO's layers, not a sample")
    add("--jobs", type=int, default=-1, help="processes; default: one a core")
    add("--no-tracking", action="store_true", help="log nothing to MLflow")
    return parser.parse_args()


def available(names: tuple[str, ...], download: bool) -> tuple[str, ...]:
    """The public networks that can be loaded. The others are named, with the reason."""
    found = []
    for name in names:
        if not download and not os.environ.get("LPFEATURES_DATA"):
            print(f"Leaving out {name}: LPFEATURES_DATA is not set.")
            continue
        try:
            measure.load(name)
        except lp.InputError as error:
            print(f"Leaving out {name}: {error}")
        else:
            found.append(name)
    return tuple(found)


def collect(study: str, jobs: list[plan.Job], folder: Path, n_jobs: int) -> pd.DataFrame:
    """The rows of a study, after running whichever of its jobs have no result yet."""
    waiting = [job for job in jobs if not job.path(folder).exists()]
    print(f"{study}: {len(waiting)} of {len(jobs)} jobs to run", flush=True)
    if waiting:
        run = Parallel(n_jobs, batch_size=1, return_as="generator_unordered")
        finished = run(delayed(job.run)(folder) for job in waiting)
        for _ in track(finished, study, total=len(waiting), console=Console(stderr=True)):
            pass
    return pd.concat([pd.read_parquet(job.path(folder)) for job in jobs], ignore_index=True)


def log(name: str, sizes: plan.Sizes, files: list[Path], metrics: dict[str, float]) -> None:
    os.environ.setdefault("MLFLOW_LOGGING_LEVEL", "WARNING")
    os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
    import mlflow

    mlflow.set_experiment("lpfeatures-paper")
    with mlflow.start_run(run_name=name):
        mlflow.log_params(asdict(sizes) | {"seed": measure.SEED, "lpfeatures": lp.__version__})
        mlflow.log_metrics(metrics)
        for file in files:
            mlflow.log_artifact(str(file))
    print("Logged to the MLflow experiment lpfeatures-paper. Open it with: mlflow ui")


def main() -> None:
    options = parse()
    sizes = plan.QUICK if options.quick else plan.Sizes()
    sizes = replace(sizes, public=available(sizes.public, download=not options.quick))
    if options.all_layers:
        sizes = replace(sizes, sample=None)
    folder = options.out / "jobs"
    folder.mkdir(parents=True, exist_ok=True)
    jobs = plan.jobs(sizes)
    files: list[Path] = []
    metrics: dict[str, float] = {}
    for study in options.only:
        if not jobs[study]:
            print(f"{study}: left out, as it needs the public networks")
            continue
        rows = collect(study, jobs[study], folder, options.jobs)
        summaries = tables.BY_STUDY[study](rows)
        metrics |= tables.metrics(study, summaries)
        files += [options.out / f"{study}.csv", options.out / f"{study}.md"]
        rows.to_csv(files[-2], index=False)
        files[-1].write_text(tables.markdown(summaries), encoding="utf-8")
        drawn = figures.BY_STUDY[study](rows) if study in figures.BY_STUDY else {}
        for name, figure in drawn.items():
            files.append(options.out / f"paper-{name}.png")
            figure.savefig(files[-1], dpi=50 if options.quick else 110)
    print(f"Figures and tables are in {options.out}")
    if not options.no_tracking:
        studies = "every study" if options.only == plan.STUDIES else ", ".join(options.only)
        log(f"{'quick' if options.quick else 'full'}: {studies}", sizes, files, metrics)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        print("Stopped. The same command resumes.", file=sys.stderr)
        sys.exit(130)
