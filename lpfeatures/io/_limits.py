"""How much input is accepted. docs/inputs.md lists these."""

from .._errors import InputError

MOST_BYTES = 2 * 2**30  # of a file, and of what it decompresses to
MOST_EXPANSION = 500  # decompressed size over compressed size
EXPANSION_FREE_BYTES = 64 * 2**20  # up to this size, any expansion is fine
MOST_LINE_BYTES = 2**20
MOST_CELLS = 400_000_000  # of a Parquet file
MOST_SHEET_CELLS = 50_000_000
MOST_PAJEK_NODES = 5_000_000  # one short line can declare any number of them


def check_size(size: int, packed: int | None = None) -> None:
    """Refuse `size` bytes of content, which were `packed` bytes if they are compressed."""
    if size > MOST_BYTES:
        raise InputError(
            f"It holds more than the limit of {MOST_BYTES / 2**30:g} GiB. Remove the columns or "
            "layers that you do not need, or build the network with Multiplex.from_scipy."
        )
    if packed is not None and size > max(EXPANSION_FREE_BYTES, MOST_EXPANSION * packed):
        raise InputError(
            f"It expands to more than the limit of {MOST_EXPANSION} times its size. If you trust "
            "it, save it without compression."
        )
