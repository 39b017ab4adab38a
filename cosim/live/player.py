"""One tab's run, played in a thread of its own so that no click waits for a plan."""

from collections.abc import Callable
from functools import partial
from math import ceil
from queue import Empty, SimpleQueue
from threading import Thread
from time import monotonic

from cosim.live.disturbances import Shock
from cosim.live.run import LiveRun, Snapshot, error_text
from cosim.live.saving import Saved, SaveFolder
from cosim.report.words import percent
from cosim.scenario.inputs import Inputs

SPEEDS_STEPS_PER_S = (1, 4, 12, 48, 240)
# While it plays, a snapshot is due this often.
_FRAME_S = 0.2


class Player:
    """Takes orders at once, and carries them out in turn. The page reads its attributes.

    Parameters
    ----------
    inputs
        The scenario, and its files as they were read.
    folder
        Where runs are saved.

    Attributes
    ----------
    snapshot
        The run as it last stood; None until its first step.
    steps_per_s
        How fast it plays, if the machine can.
    saving
        How far a save has come, in words; empty if none is under way.
    saved
        The last save.
    failure, refusal
        What stopped the run, and why the last order was not carried out; or empty.
    """

    def __init__(self, inputs: Inputs, folder: SaveFolder) -> None:
        self._inputs = inputs
        self._folder = folder
        self._run: LiveRun | None = None
        self._next_frame_s = 0.0
        self.snapshot: Snapshot | None = None
        self.is_playing = False
        self.steps_per_s = SPEEDS_STEPS_PER_S[1]
        self.saving = ""
        self.saved: Saved | None = None
        self.failure = ""
        self.refusal = ""

        self._orders: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self.start_again()
        # A daemon, so that an agent that never returns cannot keep the program from ending.
        self._thread = Thread(target=self._work, name="cosim live", daemon=True)
        self._thread.start()

    def play(self) -> None:
        """Advance at the chosen speed, until paused or over."""
        self.is_playing = True
        self._order(self._play_frame)

    def pause(self) -> None:
        """Stop after the step that is under way."""
        self.is_playing = False

    def step(self) -> None:
        """Pause, and advance one market interval."""
        self.pause()
        self._order(self._step)

    def start_again(self) -> None:
        """Go back to the first interval, without the user's shocks."""
        self.pause()
        self._order(self._start)

    def disturb(self, shock: Shock, steps: int) -> None:
        """Begin a shock with the next step.

        Parameters
        ----------
        shock, steps
            As for `LiveRun.disturb`.
        """
        self._order(partial(self._disturb, shock, steps))

    def save(self) -> None:
        """Pause, and save the whole run with its report."""
        self.pause()
        self.saved = None
        self.saving = "Saving…"
        self._order(self._save)

    def close(self) -> None:
        """End the thread and free the run, once the orders so far are carried out."""
        self.pause()
        self._orders.put(None)

    def wait_until_closed(self) -> None:
        """Return when the thread has ended."""
        self._thread.join()

    def _order(self, order: Callable[[], None]) -> None:
        self.refusal = ""
        self._orders.put(order)

    def _work(self) -> None:
        while order := self._next_order():
            try:
                order()
            except (Exception, SystemExit) as error:
                self.pause()
                self.refusal = error_text(error)
        self._run = None

    def _next_order(self) -> Callable[[], None] | None:
        wait_s = max(self._next_frame_s - monotonic(), 0) if self.is_playing else None
        try:
            return self._orders.get(timeout=wait_s)
        except Empty:
            return self._play_frame

    def _start(self) -> None:
        self._run = None
        self.snapshot = None
        self.failure = ""
        self.saved = None
        self._run = LiveRun(self._inputs)
        self._step()

    def _step(self) -> None:
        if self._run:
            self._run.step()
            self._publish(self._run)

    def _play_frame(self) -> None:
        if self._run is None:
            self.pause()
        if not (self._run and self.is_playing):
            return
        began_s = monotonic()
        steps = ceil(self.steps_per_s * _FRAME_S)
        self._next_frame_s = began_s + steps / self.steps_per_s
        for _ in range(steps):
            self._run.step()
            if not self.is_playing or monotonic() > began_s + _FRAME_S:
                break
        self._publish(self._run)

    def _disturb(self, shock: Shock, steps: int) -> None:
        if self._run:
            self._run.disturb(shock, steps)
            self._publish(self._run)

    def _save(self) -> None:
        try:
            if self._run:
                result = self._run.result(self._show_progress)
                self.saving = "Saving: writing the files and the report…"
                self.saved = self._folder.save(result)
        finally:
            self.saving = ""

    def _show_progress(self, done: int, total: int) -> None:
        self.saving = f"Saving: {percent(done / total)} of the run is simulated…"

    def _publish(self, run: LiveRun) -> None:
        self.failure = run.failure
        if run.is_over:
            self.pause()
        self.snapshot = run.snapshot()
