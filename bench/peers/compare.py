"""Times this project beside OpenFHE, Lattigo, tfhe-ntt and Poulpy, in one run, taking turns."""

import argparse
import os
import sys
from collections.abc import Callable, Collection
from pathlib import Path

from measurement import HERE, RunError, notice
from ops import OPS
from ours import Ours
from peers import PEERS, install
from row import Row, as_json
from table import print_table
from turns import Turns

EXAMPLES = """examples:
  bench/peers/run
  bench/peers/run --ops mul,rotate --threads 1 --json
  bench/peers/run --ops mul,mul-40,mul-50 --rounds 5
  bench/peers/run --ops bootstrap,bootstrap-precise --peers openfhe
  CKKS_BACKEND=avx2 bench/peers/run --ops ntt-50,ntt-30
  bench/peers/run --ops bootstrap-deep --peers poulpy    # nightly Rust and 21 GiB
"""


def list_of(known: Collection[str]) -> Callable[[str], list[str]]:
    """A parser of names with commas between them."""

    def parse(text: str) -> list[str]:
        names = list(dict.fromkeys(text.split(",")))
        if unknown := [name for name in names if name not in known]:
            raise argparse.ArgumentTypeError(f"there is no {unknown[0]!r}; choose from {', '.join(known)}")
        return names

    return parse


def positive(text: str) -> int:
    """A parser of counts."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def arguments() -> argparse.Namespace:
    """The command line."""
    parser = argparse.ArgumentParser(
        "bench/peers/run", description=__doc__, epilog=EXAMPLES, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    cache = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "lffr-peers")
    counts = [str(count + 1) for count in range(max(2, os.cpu_count() or 1))]
    add = parser.add_argument
    add("--ops", type=list_of(OPS), default=",".join(OPS), help=f"default: {', '.join(OPS)}")
    add("--peers", type=list_of(PEERS), default=",".join(PEERS), help="default: %(default)s")
    add("--threads", type=list_of(counts), default="1,2", help="default: %(default)s")
    add("--rounds", type=positive, default=3, metavar="N", help="turns that each library takes; default: %(default)s")
    add("--cache", type=Path, default=cache, help="where the peers are installed; default: %(default)s")
    add("--save", type=Path, metavar="FILE", help="also keep the JSON in a file, which grows as the run goes on")
    add("--json", action="store_true", help="print a list of {op, threads, backend, seconds, peer, peer_seconds, ...}")
    return parser.parse_args()


def compare(args: argparse.Namespace) -> list[Row]:
    """Builds everything first, so that no build disturbs a timing. Then each round goes through all the jobs."""
    cache = args.cache.resolve()
    cache.mkdir(parents=True, exist_ok=True)
    notice("building this project")
    data = Path(os.environ.get("LFFR_DATA", HERE.parents[2] / "shared"))
    ours = Ours(cache, data, needs_lffr=any(OPS[op].lab is None for op in args.ops))
    peers = [PEERS[name] for name in args.peers if any(OPS[op].job in PEERS[name].jobs for op in args.ops)]
    workers = {peer: install(peer, cache, ours.backend) for peer in peers}
    turns = Turns(ours, workers, args.ops, sorted(map(int, args.threads)))
    for number in range(1, args.rounds + 1):
        for job in turns.jobs:
            notice(f"round {number} of {args.rounds}: {job}")
            turns.take(job)
            if args.save:
                args.save.write_text(as_json(list(turns.rows())))
    return list(turns.rows())


def main() -> int:
    """Prints the comparison. A peer's failure is reported in it; one of our own also sets the exit status."""
    args = arguments()
    try:
        rows = compare(args)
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
