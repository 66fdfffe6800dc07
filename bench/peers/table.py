"""The comparison as JSON and as a Markdown table."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from measurement import Measurement, RunError

Outcome = Measurement | RunError | None


@dataclass(frozen=True)
class Row:
    """One operation of ours beside one peer's."""

    op: str
    threads: int
    backend: str
    ours: Measurement | RunError
    peer: str | None
    theirs: Outcome

    def as_json(self) -> dict[str, object]:
        """The peer's figures have the same keys as ours, after `peer_`."""
        theirs = {f"peer_{key}": value for key, value in facts(self.theirs).items()}
        return {
            "op": self.op,
            "threads": self.threads,
            "backend": self.backend,
            **facts(self.ours),
            "peer": self.peer,
        } | theirs

    def cells(self) -> list[str]:
        """The line of the table."""
        ours, theirs, lead, peer = self.ours, self.theirs, "", self.peer or ""
        if isinstance(ours, Measurement) and isinstance(theirs, Measurement):
            lead = f"{theirs.seconds / ours.seconds:.2f}x"
            peer += f" ({theirs.threads} thread)" if theirs.threads < self.threads else ""
        return [self.op, str(self.threads), describe(ours), peer, describe(theirs), lead]


def facts(outcome: Outcome) -> dict[str, object]:
    """What is known of a measurement, or why there is none."""
    if isinstance(outcome, Measurement):
        return {key: value for key, value in asdict(outcome).items() if value is not None and key != "op"}
    return {"seconds": None} | ({"error": str(outcome)} if outcome else {})


def duration(seconds: float) -> str:
    """Three digits, in a unit that suits."""
    unit, size = ("s", 1.0) if seconds >= 1 else ("ms", 1e-3) if seconds >= 1e-3 else ("µs", 1e-6)
    return f"{seconds / size:.3g} {unit}"


def describe(outcome: Outcome) -> str:
    """The time, and for a bootstrap what it leaves and what it took to set up."""
    if not isinstance(outcome, Measurement):
        return "FAILED" if outcome else ""
    parts = [duration(outcome.seconds)]
    if outcome.op.startswith("bootstrap"):
        parts.append(f"{outcome.precision_bits:.1f} bits, {outcome.levels_left} x {outcome.scale_bits} left")
        parts += [f"set-up {duration(outcome.setup_seconds)}"] if outcome.setup_seconds else []
        parts += [f"peak {outcome.peak_bytes / 2**30:.1f} GiB"] if outcome.peak_bytes else []
    return "; ".join(parts)


def as_json(rows: Sequence[Row]) -> str:
    """The rows as one list."""
    return json.dumps([row.as_json() for row in rows], indent=2)


def print_table(rows: Sequence[Row]) -> None:
    """Prints the rows, and then the reason of each failure."""
    lines = [["op", "threads", f"this project ({rows[0].backend})", "peer", "the peer's time", "lead"]]
    lines += [row.cells() for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        print("|", " | ".join(map(str.ljust, line, widths)), "|")
    sides = [side for row in rows for side in (("This project", row.ours), (row.peer, row.theirs))]
    for failure in dict.fromkeys(f"{name}: {outcome}" for name, outcome in sides if isinstance(outcome, RunError)):
        print(f"\n{failure}")
