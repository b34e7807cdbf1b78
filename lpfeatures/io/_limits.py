"""How much input is accepted. docs/inputs.md lists these."""

from .._errors import InputError

MOST_BYTES = 2 * 2**30  # of a file, and of what it decompresses to
MOST_EXPANSION = 500  # decompressed size over compressed size
EXPANSION_FREE_BYTES = 64 * 2**20  # up to this size, any expansion is fine
MOST_LINE_BYTES = 2**20
MOST_CELLS = 400_000_000  # of a Parquet file
MOST_SHEET_CELLS = 50_000_000
MOST_DECLARED_NODES = 5_000_000  # one short line of Pajek or DL can declare any number of them
MOST_GROUP_PAIRS = 50_000_000  # a group of k members gives k (k - 1) / 2 of them
MOST_MOMENTS = 5_000_000  # that the intervals of a Pajek file stand for
MOST_TYPES = 256  # of node, in the columns of an edge table
MOST_MEMBERS = 20_000  # entries of an archive, and matrices of a DL file
MOST_FOLDER_DEPTH = 30  # within an archive
MOST_JSON_BYTES = 2**29  # as Python objects, JSON takes about ten times its size
MOST_JSON_DEPTH = 100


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
