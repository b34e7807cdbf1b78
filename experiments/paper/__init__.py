"""The parts of reproduce_paper.py: what to run, how to measure it, and how to show it."""
