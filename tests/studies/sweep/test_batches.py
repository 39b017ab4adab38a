from cosim.studies.sweep import batches
from cosim.studies.sweep.batches import BatchResult, WaitingRuns, run_batch
from cosim.studies.sweep.design import Run
from cosim.studies.sweep.outcome import failure

RUNS = [Run(point, 1) for point in range(1, 1001)]


def ended(count, elapsed_s):
    return BatchResult([failure("no matter")] * count, elapsed_s)


def test_batches_follow_the_pace_of_the_last_runs():
    waiting = WaitingRuns(RUNS)
    batch = waiting.take(8)
    sizes = [len(batch)]
    for run_s in 0.03, 0.0, 0.15, 60:
        waiting.note_ended(batch, ended(len(batch), run_s * len(batch)))
        batch = waiting.take(8)
        sizes.append(len(batch))
    assert sizes == [1, 13, 40, 2, 1]


def test_the_last_runs_are_shared_among_the_workers():
    waiting = WaitingRuns(RUNS[:9])
    waiting.note_ended(waiting.take(4), ended(1, 0.0))
    assert [len(waiting.take(4)) for _ in range(7)] == [2, 1, 1, 1, 1, 1, 1]
    assert not waiting


def test_a_batch_hands_back_what_follows_a_slow_run(monkeypatch):
    elapsed_s = []
    monkeypatch.setattr(batches, "monotonic", lambda: sum(elapsed_s))

    def run(each):
        elapsed_s.append(0.25 if each.point < 4 else 60)
        return failure(f"point {each.point}")

    waiting = WaitingRuns(RUNS)
    waiting.note_ended(waiting.take(8), ended(1, 0.0))
    batch = waiting.take(8)
    result = run_batch(run, batch)
    assert result == ([failure(f"point {point}") for point in (2, 3, 4)], 60.5)
    waiting.note_ended(batch, result)
    assert [waiting.take(8) for _ in range(len(waiting))] == [[each] for each in RUNS[4:]]


def test_the_runs_of_a_deadly_batch_go_again_one_by_one():
    waiting = WaitingRuns(RUNS)
    waiting.note_ended(waiting.take(8), ended(1, 0.15))
    waiting.split(waiting.take(8))
    assert [waiting.take(8) for _ in range(3)] == [RUNS[1:2], RUNS[2:3], RUNS[3:5]]
