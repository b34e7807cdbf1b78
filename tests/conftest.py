import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

gc.set_threshold(100_000)  # each search for garbage walks through all the loaded libraries

# No test reaches the network, or the store of whoever runs it.
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
for variable in ("MLFLOW_TRACKING_URI", "MLFLOW_EXPERIMENT_NAME", "MLFLOW_EXPERIMENT_ID"):
    os.environ.pop(variable, None)

# Made absolute now, because tests change the working folder.
if os.environ.get("LPFEATURES_DATA"):
    os.environ["LPFEATURES_DATA"] = str(Path(os.environ["LPFEATURES_DATA"]).resolve())


def pytest_runtest_setup(item):
    folder = os.environ.get("LPFEATURES_DATA")
    if item.get_closest_marker("real_data") and not (folder and Path(folder, "aarhus").is_dir()):
        if os.environ.get("LPFEATURES_REQUIRE_DATA"):
            pytest.fail("real-data tests may not be skipped: set LPFEATURES_DATA")
        pytest.skip("LPFEATURES_DATA does not name the folder of public networks")


@pytest.fixture(scope="session")
def data_dir():
    """The folder of public networks, for tests marked `real_data`."""
    return Path(os.environ["LPFEATURES_DATA"])


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    """An MLflow database to copy, since making one takes seconds."""
    from mlflow import MlflowClient

    path = tmp_path_factory.mktemp("store") / "mlflow.db"
    MlflowClient(f"sqlite:///{path.as_posix()}").get_experiment("0")
    return path


@pytest.fixture(autouse=True)
def _no_experiment_left_active():
    """`mlflow.set_experiment` leaves its choice in the environment, for the tests that follow."""
    yield
    os.environ.pop("MLFLOW_EXPERIMENT_ID", None)


@pytest.fixture
def store_uri(empty_store, tmp_path, monkeypatch):
    """The URI of an empty store, which is mlflow.db in a new working folder."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mlflow.db").write_bytes(empty_store.read_bytes())
    return f"sqlite:///{tmp_path.as_posix()}/mlflow.db"


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in a new working folder, and returns an `Outcome`."""
    from lpfeatures.cli._app import main

    from .command import Outcome

    def call(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Outcome(ended.value.code, *capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    return call
