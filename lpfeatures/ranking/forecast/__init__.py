"""What `LinkForecaster` learns from: earlier windows of the network's history."""
