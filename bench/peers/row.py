"""One line of the comparison: what each side did in each round, summed up."""

import json
import statistics
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from measurement import Measurement, RunError

# A measurement for each round so far, or why there is none.
Rounds = Sequence[Measurement] | RunError
Outcome = Measurement | RunError | None


@dataclass(frozen=True)
class Lead:
    """A ratio over the rounds. Above 1, this project is ahead."""

    median: float
    least: float
    most: float

    @classmethod
    def of(cls, ratios: Sequence[float]) -> "Lead | None":
        """Nothing, if no round has the ratio."""
        return cls(statistics.median(ratios), min(ratios), max(ratios)) if ratios else None


@dataclass(frozen=True)
class Row:
    """One operation of ours beside one peer's."""

    op: str
    threads: int
    backend: str
    ours: Rounds
    peer: str | None = None
    theirs: Rounds = ()

    def pairs(self) -> list[tuple[Measurement, Measurement]]:
        """Our run and the peer's, for each round that has both."""
        if isinstance(self.ours, RunError) or isinstance(self.theirs, RunError):
            return []
        return list(zip(self.ours, self.theirs, strict=False))

    def lead(self) -> Lead | None:
        """The peer's time over ours."""
        return Lead.of([theirs.seconds / ours.seconds for ours, theirs in self.pairs()])

    def throughput_lead(self) -> Lead | None:
        """Our throughput over the peer's. Real slots are never held against complex ones, which carry twice as much."""
        alike = [(ours, theirs) for ours, theirs in self.pairs() if ours.complex_slots == theirs.complex_slots]
        return Lead.of([a.throughput / b.throughput for a, b in alike if a.throughput and b.throughput])

    def as_json(self) -> dict[str, object]:
        """The peer's figures have the same keys as ours, after `peer_`."""
        line = {"op": self.op, "threads": self.threads, "backend": self.backend, **facts(self.ours), "peer": self.peer}
        line |= {f"peer_{key}": value for key, value in facts(self.theirs).items()}
        for name, lead in (("lead", self.lead()), ("throughput_lead", self.throughput_lead())):
            line |= {f"{name}_{key}": value for key, value in asdict(lead).items()} if lead else {}
        return line


def summary(rounds: Rounds) -> Outcome:
    """The middle round, with the median time and the highest peak of all."""
    if isinstance(rounds, RunError):
        return rounds
    if not rounds:
        return None
    middle = sorted(rounds, key=lambda item: item.seconds)[(len(rounds) - 1) // 2]
    peak = max((item.peak_bytes for item in rounds if item.peak_bytes), default=None)
    return replace(middle, seconds=statistics.median(item.seconds for item in rounds), peak_bytes=peak)


def facts(rounds: Rounds) -> dict[str, object]:
    """What is known of one side, or why it has no time."""
    if isinstance(rounds, RunError):
        return {"seconds": None, "error": str(rounds)}
    outcome = summary(rounds)
    if not isinstance(outcome, Measurement):
        return {"seconds": None}
    known = asdict(outcome) | {"throughput": outcome.throughput, "round_seconds": [item.seconds for item in rounds]}
    return {key: value for key, value in known.items() if value is not None and key != "op"}


def as_json(rows: Sequence[Row]) -> str:
    """The rows as one list."""
    return json.dumps([row.as_json() for row in rows], indent=2)
