"""An autopilot's counters of a mission's jumps."""

from collections import Counter


class Jumps:
    """A jump is known by its place in the mission.

    ArduPilot `resets` a finished loop's counter, since 4.7, so an inner loop runs in full each time. PX4 does not.
    """

    def __init__(self, resets: bool) -> None:
        self._resets = resets
        self._taken: Counter[int] = Counter()
        self._digest = 0  # of all the counters, which would be slow to copy at every jump
        self._seen_s: dict[tuple[int, int], float] = {}

    def takes(self, jump: int, repeats: float) -> bool:
        before = self._taken[jump]
        after = before + 1 if before < repeats else 0 if self._resets else before
        self._taken[jump] = after
        self._digest ^= hash((jump, before)) ^ hash((jump, after))
        return after > before

    def endless_lap_s(self, jump: int, now_s: float) -> float | None:
        """The time since the mission was here with the same counters. If it was, it will come back for ever."""
        then_s = self._seen_s.get((jump, self._digest))
        self._seen_s[jump, self._digest] = now_s
        return None if then_s is None else now_s - then_s
