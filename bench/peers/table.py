"""The comparison as a Markdown table."""

from collections.abc import Sequence

from measurement import Measurement, RunError
from row import Lead, Outcome, Row, summary

THROUGHPUT = (
    "Mbit/s is slots x bits left / seconds. A complex slot carries two real values, so the lead in throughput is given "
    "only between slots of one kind."
)


def duration(seconds: float) -> str:
    """Three digits, in a unit that suits."""
    unit, size = ("s", 1.0) if seconds >= 1 else ("ms", 1e-3) if seconds >= 1e-3 else ("µs", 1e-6)
    return f"{seconds / size:.3g} {unit}"


def describe(outcome: Outcome) -> str:
    """The time, and for a bootstrap its throughput, what it leaves and what it took to set up."""
    if not isinstance(outcome, Measurement):
        return "FAILED" if outcome else ""
    parts = [duration(outcome.seconds)]
    if outcome.throughput is not None:
        kind = "complex" if outcome.complex_slots else "real"
        parts.append(f"{outcome.throughput / 1e6:.3g} Mbit/s {kind} at {outcome.precision_bits:.1f} bits")
        parts.append(f"{outcome.levels_left} x {outcome.scale_bits} left")
        parts += [f"set-up {duration(outcome.setup_seconds)}"] if outcome.setup_seconds else []
        parts += [f"peak {outcome.peak_bytes / 2**30:.1f} GiB"] if outcome.peak_bytes else []
    return "; ".join(parts)


def ratio(lead: Lead | None) -> str:
    """The median, and the range if there is one."""
    if not lead:
        return ""
    return f"{lead.median:.2f}x" + (f" ({lead.least:.2f} to {lead.most:.2f})" if lead.least < lead.most else "")


def cells(row: Row) -> list[str]:
    """The line of the table."""
    ours, theirs, peer = summary(row.ours), summary(row.theirs), row.peer or ""
    if isinstance(theirs, Measurement) and theirs.threads < row.threads:
        peer += f" ({theirs.threads} thread)"
    leads = map(ratio, (row.lead(), row.throughput_lead()))
    return [row.op, str(row.threads), describe(ours), peer, describe(theirs), *leads]


def print_table(rows: Sequence[Row]) -> None:
    """Prints the rows, and then the reason of each failure."""
    head = ["op", "threads", f"this project ({rows[0].backend})", "peer", "the peer's time", "lead"]
    has_throughput = any(row.op.startswith("bootstrap") for row in rows)
    head += ["lead in throughput"] if has_throughput else []
    lines = [head, *(cells(row)[: len(head)] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        print("|", " | ".join(map(str.ljust, line, widths)), "|")
    if has_throughput:
        print(f"\n{THROUGHPUT}")
    sides = [side for row in rows for side in (("This project", row.ours), (row.peer, row.theirs))]
    for failure in dict.fromkeys(f"{name}: {outcome}" for name, outcome in sides if isinstance(outcome, RunError)):
        print(f"\n{failure}")
