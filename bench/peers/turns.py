"""The taking of turns: who runs when, and what each has measured so far."""

from collections.abc import Iterator, Mapping, Sequence

from measurement import Measurement, RunError, notice
from ops import OPS
from ours import Ours, batches
from peers import Command, Peer
from row import Rounds, Row
from table import describe


class Turns:
    """This project and the installed peers. What fails once is not run again, and has no time."""

    def __init__(
        self, ours: Ours, workers: Mapping[Peer, Command | RunError], ops: Sequence[str], threads: Sequence[int]
    ) -> None:
        self.ours, self.workers = ours, workers
        # One transform is one thread's work.
        self.lines = [(op, count) for op in ops for count in ([1] if OPS[op].job == "ntt" else threads)]
        self.jobs = list(dict.fromkeys(OPS[op].job for op in ops))
        self.mine: dict[tuple[str, int], Rounds] = {}
        # For each peer and job, all that the worker reported in each round.
        self.theirs: dict[tuple[Peer, str], list[list[Measurement]] | RunError] = {}

    def take(self, job: str) -> None:
        """One round of a job. Ours runs amid the peers, to be as near as it can to each of them in time."""
        peers = self.peers_of(job)
        for peer in peers[::2]:
            self.time_peer(peer, job)
        for count in sorted({count for _, count in self.lines_of(job)}):
            for batch in batches([op for op, threads in self.lines_of(job) if threads == count]):
                self.time_ours(batch, count)
        for peer in peers[1::2]:
            self.time_peer(peer, job)

    def rows(self) -> Iterator[Row]:
        """The lines that have had a round."""
        for op, threads in filter(self.mine.__contains__, self.lines):
            line = (op, threads, self.ours.backend, self.mine[op, threads])
            rivals = [Row(*line, peer.name, self.against(peer, op, threads)) for peer in self.peers_of(OPS[op].job)]
            yield from rivals or [Row(*line)]

    def peers_of(self, job: str) -> list[Peer]:
        """Those that have the job."""
        return [peer for peer in self.workers if job in peer.jobs]

    def lines_of(self, job: str) -> list[tuple[str, int]]:
        """Each operation of ours that is held against the job, with each count of threads."""
        return [(op, threads) for op, threads in self.lines if OPS[op].job == job]

    def against(self, peer: Peer, op: str, threads: int) -> Rounds:
        """The peer's time for the rival of `op` in each round."""
        rounds = self.theirs[peer, OPS[op].job]
        return rounds if isinstance(rounds, RunError) else [best(reported, op, threads) for reported in rounds]

    def time_ours(self, batch: Sequence[str], threads: int) -> None:
        """Adds a round to operations that share a process, and so fail together."""
        earlier = {op: rounds for op in batch if not isinstance(rounds := self.mine.get((op, threads), ()), RunError)}
        if not earlier:
            return
        notice(f"timing this project: {', '.join(batch)} on {threads} thread(s)")
        try:
            for op, measurement in zip(batch, self.ours.measure(batch, threads), strict=True):
                notice(f"  {op}: {describe(measurement)}")
                self.mine[op, threads] = [*earlier[op], measurement]
        except RunError as error:
            notice(f"this project failed: {error}")
            self.mine |= {(op, threads): error for op in batch}

    def time_peer(self, peer: Peer, job: str) -> None:
        """Adds a round to a peer's job. After the first, it runs only the digit count that won there."""
        worker, lines = self.workers[peer], self.lines_of(job)
        earlier = self.theirs.setdefault((peer, job), worker if isinstance(worker, RunError) else [])
        if isinstance(worker, RunError) or isinstance(earlier, RunError):
            return
        reported: list[Measurement] = []
        try:
            # OpenFHE fixes its thread count when it is loaded, so each count needs a process of its own.
            for count in sorted({rival_threads(*line) for line in lines}) if peer.has_threads else [1]:
                notice(f"timing {peer.name}: {job} on {count} thread(s)")
                digits = faster_digits(earlier[0], [op for op, _ in lines], count) if earlier else None
                reported += peer.measure(worker, job, count, digits)
            for measurement in dict.fromkeys(best(reported, *line) for line in lines):
                notice(f"  {measurement.op}: {describe(measurement)}")
            earlier.append(reported)
        except RunError as error:
            notice(f"{peer.name} failed: {error}")
            self.theirs[peer, job] = error


def rival_threads(op: str, threads: int) -> int:
    """The most threads that a peer may use. A whole fit is held against one bootstrap on one thread."""
    return 1 if op == "fit" else threads


def faster_digits(reported: Sequence[Measurement], ops: Sequence[str], threads: int) -> int | None:
    """The digit count under which the rivals of `ops` together took the least time."""
    rivals = {OPS[op].rival for op in ops}
    totals: dict[int, float] = {}
    for item in reported:
        if item.digits and item.op in rivals and item.threads == threads:
            totals[item.digits] = totals.get(item.digits, 0) + item.seconds
    return min(totals, key=totals.__getitem__, default=None)


def best(reported: Sequence[Measurement], op: str, threads: int) -> Measurement:
    """A peer's best time in one round for the rival of `op`, on as many threads as it can use."""
    usable = [item for item in reported if item.op == OPS[op].rival and item.threads <= rival_threads(op, threads)]
    if not usable:
        raise RunError(f"its worker gave no time for {OPS[op].rival}")
    return max(usable, key=lambda item: (item.threads, -item.seconds))
