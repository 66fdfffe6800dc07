"""Times this project beside OpenFHE, Lattigo, tfhe-ntt and Poulpy, in one run, taking turns."""

import argparse
import os
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from measurement import HERE, Measurement, RunError, notice
from ours import Ours
from peers import PEERS, Command, Peer
from table import Row, as_json, print_table

EXAMPLES = """examples:
  bench/peers/run
  bench/peers/run --ops mul,rotate --threads 1 --json
  bench/peers/run --ops bootstrap,bootstrap-precise --peers openfhe
  CKKS_BACKEND=avx2 bench/peers/run --ops ntt-50,ntt-30
  bench/peers/run --ops bootstrap --peers poulpy    # nightly Rust, a long build, up to 20 GiB
"""


@dataclass(frozen=True)
class Rival:
    """What an operation of ours is held against: a peer's job, and one of the operations that this job times."""

    job: str
    op: str


RIVALS = {
    "ntt-50": Rival("ntt", "ntt-50"),
    "ntt-30": Rival("ntt", "ntt-30"),
    "mul": Rival("leveled", "mul"),
    "rotate": Rival("leveled", "rotate"),
    "bootstrap": Rival("bootstrap", "bootstrap"),
    "bootstrap-complex": Rival("bootstrap", "bootstrap"),
    "bootstrap-precise": Rival("bootstrap", "bootstrap"),
    "bootstrap-256": Rival("bootstrap-256", "bootstrap-256"),
    "training-step": Rival("training-step", "training-step"),
    "fit": Rival("bootstrap", "bootstrap"),
}


class Field:
    """The peers, each installed and each of its jobs run at most once."""

    def __init__(self, peers: Sequence[Peer], cache: Path, backend: str, threads: Sequence[int]) -> None:
        self.threads = threads
        self.workers: dict[Peer, Command | RunError] = {}
        self.results: dict[tuple[Peer, str], list[Measurement] | RunError] = {}
        for peer in peers:
            notice(f"installing {peer.name} into {cache}")
            try:
                self.workers[peer] = peer.install(cache, backend)
            except RunError as error:
                notice(f"{peer.name} cannot be installed: {error}")
                self.workers[peer] = error

    def against(self, op: str, threads: int) -> Iterator[tuple[Peer, Measurement | RunError]]:
        """Each peer's best time for the rival of `op`, on as many threads as it can use, or why it has none."""
        rival = RIVALS[op]
        # A whole fit is held against one bootstrap on one thread.
        most = 1 if op == "fit" else threads
        for peer in (peer for peer in self.workers if rival.job in peer.jobs):
            result = self.run(peer, rival.job)
            if isinstance(result, RunError):
                yield peer, result
            else:
                usable = (item for item in result if item.op == rival.op and item.threads <= most)
                yield peer, max(usable, key=lambda item: (item.threads, -item.seconds))

    def run(self, peer: Peer, job: str) -> list[Measurement] | RunError:
        """The measurements of one job."""
        worker = self.workers[peer]
        if isinstance(worker, RunError):
            return worker
        if (peer, job) not in self.results:
            notice(f"timing {peer.name}: {job}")
            try:
                self.results[peer, job] = peer.measure(worker, job, self.threads)
            except RunError as error:
                notice(f"{peer.name} failed: {error}")
                self.results[peer, job] = error
        return self.results[peer, job]


def list_of(known: Collection[str]) -> Callable[[str], list[str]]:
    """A parser of names with commas between them."""

    def parse(text: str) -> list[str]:
        names = list(dict.fromkeys(text.split(",")))
        if unknown := [name for name in names if name not in known]:
            raise argparse.ArgumentTypeError(f"there is no {unknown[0]!r}; choose from {', '.join(known)}")
        return names

    return parse


def arguments() -> argparse.Namespace:
    """The command line."""
    parser = argparse.ArgumentParser(
        "bench/peers/run", description=__doc__, epilog=EXAMPLES, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    cache = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "lffr-peers")
    counts = [str(count + 1) for count in range(max(2, os.cpu_count() or 1))]
    add = parser.add_argument
    add("--ops", type=list_of(RIVALS), default=",".join(RIVALS), help="default: %(default)s")
    add("--peers", type=list_of(PEERS), default="tfhe-ntt,openfhe,lattigo", help="also poulpy; default: %(default)s")
    add("--threads", type=list_of(counts), default="1,2", help="default: %(default)s")
    add("--cache", type=Path, default=cache, help="where the peers are installed; default: %(default)s")
    add("--save", type=Path, metavar="FILE", help="also keep the JSON in a file, which grows as the run goes on")
    add("--json", action="store_true", help="print a list of {op, threads, backend, seconds, peer, peer_seconds, ...}")
    return parser.parse_args()


def compare(args: argparse.Namespace) -> Iterator[Row]:
    """Builds everything first, so that no build disturbs a timing. Then each operation is ours first, theirs next."""
    cache, counts = args.cache.resolve(), sorted(map(int, args.threads))
    cache.mkdir(parents=True, exist_ok=True)
    notice("building this project")
    data = Path(os.environ.get("LFFR_DATA", HERE.parents[2] / "shared"))
    ours = Ours(cache, data, needs_lffr=bool({"fit", "training-step"} & set(args.ops)))
    peers = [PEERS[name] for name in args.peers if any(RIVALS[op].job in PEERS[name].jobs for op in args.ops)]
    field = Field(peers, cache, ours.backend, sorted({1, *counts}) if "fit" in args.ops else counts)
    for op in args.ops:
        # One transform is one thread's work.
        for threads in [1] if RIVALS[op].job == "ntt" else counts:
            notice(f"timing this project: {op} on {threads} thread(s)")
            try:
                mine: Measurement | RunError = ours.measure(op, threads)
            except RunError as error:
                notice(f"this project failed: {error}")
                mine = error
            rivals = [
                Row(op, threads, ours.backend, mine, peer.name, theirs) for peer, theirs in field.against(op, threads)
            ]
            yield from rivals or [Row(op, threads, ours.backend, mine, None, None)]


def main() -> int:
    """Prints the comparison. A peer's failure is reported in it; one of our own also sets the exit status."""
    args = arguments()
    rows: list[Row] = []
    try:
        for row in compare(args):
            notice(" | ".join(row.cells()))
            rows.append(row)
            if args.save:
                args.save.write_text(as_json(rows))
    except (RunError, OSError) as error:
        notice(f"error: {error}")
        return 1
    if args.json:
        print(as_json(rows))
    else:
        print_table(rows)
    return int(any(isinstance(row.ours, RunError) for row in rows))


if __name__ == "__main__":
    sys.exit(main())
