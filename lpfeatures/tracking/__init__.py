"""MLflow: the store, runs and models."""
