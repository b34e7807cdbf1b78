"""How a job shows its progress without knowing of the terminal."""

from collections.abc import Callable
from contextlib import AbstractContextManager

# Shows a stage of the work under a description, for as long as its block lasts. The block gets a
# function to call with the work done and the work in all.
Stage = Callable[[str], AbstractContextManager[Callable[[int, int], None]]]
