"""A file or folder within an archive. It stays in memory, so no name in one reaches the disk."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(eq=False)
class Member:
    """With as much of `Path`'s interface as the readers use."""

    name: str
    above: "Member | None" = None
    content: Callable[[], bytes] | None = None
    size: int = 0
    entries: dict[str, "Member"] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.above}/{self.name}" if self.above and self.above.above else self.name

    def __truediv__(self, name: str) -> "Member":
        return self.entries.get(name) or Member(name, self)

    @property
    def parent(self) -> "Member":
        return self.above or self

    def is_file(self) -> bool:
        return self.content is not None

    def is_dir(self) -> bool:
        return self.content is None and bool(self.entries)

    def iterdir(self) -> Iterator["Member"]:
        return iter(self.entries.values())

    def open(self, mode: str) -> io.BytesIO:
        return io.BytesIO(self.content() if self.content else b"")


Place = Path | Member


def size_of(path: Place) -> int:
    return path.size if isinstance(path, Member) else path.stat().st_size
