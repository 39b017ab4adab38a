"""The SimPy clock, with a stated order for what happens at one instant."""

from collections.abc import Generator
from enum import IntEnum, auto

import simpy

Story = Generator[simpy.Event, None, None]


class Order(IntEnum):
    """What comes first at one instant. Within one kind, the process that waited first does."""

    # SimPy starts each process at priority 0, and so before any of these.
    BILL = 1
    CONTRACTS = auto()
    EPISODE_ENDS = auto()
    EPISODE_BEGINS = auto()
    TRUCK = auto()
    TRADE = auto()


class _Alarm(simpy.Event):
    """SimPy's timeout, with a priority."""

    def __init__(self, env: simpy.Environment, delay_s: float, order: Order) -> None:
        self.env = env
        self.callbacks = []
        self._value = None
        self._ok = True
        env.schedule(self, order, delay_s)  # type: ignore[arg-type]


class Clock:
    """Runs processes in UTC seconds, and stops at the first error in any of them.

    Parameters
    ----------
    start_s
        The first instant, in UTC seconds.

    Attributes
    ----------
    through_s
        The last instant that it has been asked to run through.
    """

    def __init__(self, start_s: int) -> None:
        self._env = simpy.Environment(start_s)
        self._failure: Exception | None = None
        self.through_s = start_s

    def start(self, story: Story) -> None:
        """Start a process.

        Parameters
        ----------
        story
            A generator that yields the moments that it waits for.
        """
        self._env.process(self._watched(story))

    def at(self, time_s: int, order: Order) -> simpy.Event:
        """Return a moment for a process to wait for. A past one means now.

        Parameters
        ----------
        time_s
            The instant, in UTC seconds.
        order
            Its place among what else happens then.
        """
        delay_s = time_s - self._env.now
        return _Alarm(self._env, delay_s if delay_s > 0 else 0, order)

    def is_clear_through(self, time_s: int) -> bool:
        """Tell whether a process may go on to an instant without waiting: nothing else is due.

        Parameters
        ----------
        time_s
            The instant, in UTC seconds.
        """
        return time_s <= self.through_s and time_s < self._env.peek()

    def run_through(self, time_s: int) -> None:
        """Let everything happen up to and including an instant.

        Parameters
        ----------
        time_s
            The instant, in UTC seconds.
        """
        self.through_s = time_s
        env = self._env
        while self._failure is None and env.peek() <= time_s:
            env.step()
        if self._failure:
            raise self._failure

    def _watched(self, story: Story) -> Story:
        try:
            yield from story
        except Exception as error:
            # SimPy would rebuild the error from its arguments, which breaks some kinds.
            self._failure = error
