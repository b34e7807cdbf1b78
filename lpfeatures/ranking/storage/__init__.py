"""The file of a saved ranker or forecaster."""
