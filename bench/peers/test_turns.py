"""Checks the rounds and their figures, with stand-ins for the libraries: `python3 -B -m unittest -b`."""

import unittest
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any
from unittest.mock import Mock

from measurement import Measurement, RunError
from ops import OPS
from turns import Turns

REFRESH = Measurement("bootstrap", 1, 1, precision_bits=20, levels_left=15, scale_bits=35, slots=8, complex_slots=True)


def stand_in(*results: Sequence[Measurement] | RunError, has_threads: bool = False) -> Mock:
    """A library that gives these results, one for each run."""
    jobs = {op.job for op in OPS.values()}
    return Mock(jobs=jobs, backend="portable", has_threads=has_threads, measure=Mock(side_effect=results))


def compared(
    ours: Mock, workers: Mapping[Any, Any], ops: Sequence[str], rounds: int, threads: Sequence[int] = (1,)
) -> list[dict[str, object]]:
    """The JSON of a whole run."""
    turns = Turns(ours, workers, ops, threads)
    for job in turns.jobs * rounds:
        turns.take(job)
    return [row.as_json() for row in turns.rows()]


def refreshes(*times: float) -> list[list[Measurement]]:
    """A bootstrap for each run."""
    return [[replace(REFRESH, seconds=seconds)] for seconds in times]


class TurnsTest(unittest.TestCase):
    def test_a_lead_is_of_runs_in_one_round(self) -> None:
        peer = stand_in(*refreshes(8, 4, 20))
        [row] = compared(stand_in(*refreshes(1, 2, 4)), {peer: []}, ["bootstrap-deep"], 3)
        self.assertEqual([row[key] for key in ("seconds", "peer_seconds")], [2, 8])
        self.assertEqual([row[f"lead_{key}"] for key in ("least", "median", "most")], [2, 5, 8])
        self.assertEqual([row[key] for key in ("throughput", "peer_throughput")], [2100, 525])
        self.assertEqual(row["throughput_lead_median"], 5)

    def test_real_slots_are_not_held_against_complex_ones(self) -> None:
        peer = stand_in([replace(REFRESH, complex_slots=False)])
        [row] = compared(stand_in([REFRESH]), {peer: []}, ["bootstrap-deep"], 1)
        self.assertIn("lead_median", row)
        self.assertNotIn("throughput_lead_median", row)

    def test_one_run_of_a_peer_serves_every_operation_and_thread_count(self) -> None:
        peer = stand_in(*refreshes(5, 5))
        rows = compared(stand_in(*refreshes(*[1] * 8)), {peer: []}, ["bootstrap", "bootstrap-deep"], 2, (1, 2))
        self.assertEqual([row["peer_round_seconds"] for row in rows], [[5, 5]] * 4)

    def test_a_fit_is_held_against_one_thread(self) -> None:
        peer = stand_in([REFRESH], has_threads=True)
        [row] = compared(stand_in([Measurement("fit", 2, 1)]), {peer: []}, ["fit"], 1, (2,))
        self.assertEqual(peer.measure.call_args.args[2], 1)
        self.assertNotIn("throughput_lead_median", row)

    def test_later_rounds_run_only_the_faster_digit_count(self) -> None:
        slow, fast = Measurement("mul", 1, 6, digits=3), Measurement("mul", 1, 5, digits=4)
        peer = stand_in([slow, fast], [fast])
        [row] = compared(stand_in([slow], [slow]), {peer: []}, ["mul-40"], 2)
        self.assertEqual([call.args[3] for call in peer.measure.call_args_list], [None, 4])
        self.assertEqual((row["peer_seconds"], row["peer_digits"]), (5, 4))

    def test_a_peer_that_fails_has_no_time_and_runs_no_more(self) -> None:
        workers = {stand_in([REFRESH], RunError("wrong")): [], stand_in(): RunError("missing"), stand_in([]): []}
        rows = compared(stand_in(*refreshes(1, 1, 1)), workers, ["bootstrap"], 3)
        self.assertEqual([(row["seconds"], row["peer_seconds"]) for row in rows], [(1, None)] * 3)
        self.assertEqual([row["peer_error"] for row in rows[:2]], ["wrong", "missing"])

    def test_our_failure_stops_only_its_own_line(self) -> None:
        ours = stand_in(RunError("no such preset"), *refreshes(1, 1))
        failed, timed = compared(ours, {}, ["bootstrap-deep", "bootstrap"], 2)
        self.assertEqual((failed["seconds"], failed["error"]), (None, "no such preset"))
        self.assertEqual(timed["round_seconds"], [1, 1])
