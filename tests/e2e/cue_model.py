"""A slow model of the rules for cues in docs/timing.md, one refresh at a time.

Times are whole ms from the start of the trial, on a screen of 100 Hz. A cue is a dict, as in Lua.
"""

from dataclasses import dataclass, field
from math import inf

PERIOD = 10


@dataclass
class Element:
    name: str
    start: list
    stop: list
    most_responses: float = 0  # 0 if it is no handler

    started: float = inf
    start_due: float = inf
    ended: float = inf
    end_due: float = inf
    responses: list = field(default_factory=list)

    def is_running(self):
        return self.started < inf and self.ended == inf

    def is_pre_trial_only(self):
        return not self.stop and all("preTrial" in cue for cue in self.start)


class Trial:
    def __init__(self, elements, stop, interval, presses, missed):
        """`presses` are pairs of a time and the name of the handler that listens for that key."""
        self.elements = {element.name: element for element in elements}
        self.itself = Element("trial", [], stop, started=0, start_due=0)
        self.interval, self.presses, self.missed = interval, sorted(presses), missed
        self.now = -interval

    def heard(self, cue):
        names = cue.get("responseBy", self.elements)
        return [time for name in names for time in self.elements[name].responses]

    def moment(self, cue, time, due):
        """Rule 3: what acts on the same refresh as its event was due when that was."""
        return due if time == self.now and not cue.get("timeFrom") else time

    def events(self, cue, stopping):
        """When the things that a cue waits for happened. `stopping` is None for a start cue."""
        if "t" in cue:
            return [cue["t"]] if self.now >= 0 else []
        if "duration" in cue:
            return [stopping.started + cue["duration"]]
        if "preTrial" in cue:
            return [-self.interval]
        if "startOf" in cue:
            return [self.moment(cue, self.elements[name].started, self.elements[name].start_due)
                    for name in cue["startOf"]]
        if "endOf" in cue:
            return [self.moment(cue, self.elements[name].ended, self.elements[name].end_due)
                    for name in cue["endOf"]]
        if not stopping:
            return self.heard(cue)
        # Rule 5: of the responses from before its start, the last may run past that.
        wait, events = cue.get("timeFrom", 0), []
        for name in cue.get("responseBy", self.elements):
            times = self.elements[name].responses
            events += [time for time in times if time >= stopping.started]
            events += [time for time in [t for t in times if t < stopping.started][-1:]
                       if wait and time + wait > stopping.start_due]
        return events

    def due(self, cues, stopping=None):
        return min((time + cue.get("timeFrom", 0) for cue in cues
                    for time in self.events(cue, stopping)), default=inf)

    def end_due(self, element):
        is_full = 0 < element.most_responses <= len(element.responses)
        return 0 if element.is_pre_trial_only() else \
            min(self.due(element.stop, element), element.responses[-1] if is_full else inf)

    def is_due(self, time):
        """Rule 1: this refresh is the nearest, or ties with the next, or is the first since."""
        return time <= self.now + PERIOD / 2

    def settle(self):
        """Rules 2, 3 and 6."""
        before = None
        while before != (before := [(e.started, e.ended) for e in self.elements.values()]):
            for element in self.elements.values():
                if element.started == inf and element.is_pre_trial_only() and self.now >= 0:
                    element.started = element.ended = self.now
                    element.start_due = element.end_due = self.now
                elif element.started == inf and self.is_due(due := self.due(element.start)):
                    element.started, element.start_due = self.now, due
                elif element.is_running() and element.started < self.now and \
                        self.is_due(due := self.end_due(element)):
                    element.ended, element.end_due = self.now, due

    def awaited(self):
        """The times of all that will happen with no further input."""
        return [self.end_due(element) if element.is_running() else self.due(element.start)
                for element in self.elements.values() if element.ended == inf]

    def is_at_a_standstill(self):
        return (min([*self.awaited(), self.due(self.itself.stop, self.itself)]) == inf and
                not any(element.is_running() and (element.most_responses or
                                                  element.started == self.now)
                        for element in self.elements.values()))

    def take_presses(self):
        while self.presses and self.presses[0][0] < self.now:
            time, name = self.presses.pop(0)
            handler = self.elements[name]
            if handler.started <= time < handler.ended and \
                    len(handler.responses) < handler.most_responses:
                handler.responses.append(time)

    def end_early_heard(self):
        """Rule 5's second exception. Says whether it ended any."""
        chosen = [element for element in self.elements.values() if element.is_running() and
                  any(self.heard(cue) for cue in element.stop
                      if "response" in cue or "responseBy" in cue)]
        for element in chosen:
            element.ended = element.end_due = self.now
        return bool(chosen)

    def is_over(self):
        """None if it is stuck."""
        while not self.is_due(self.due(self.itself.stop, self.itself)):
            if not any(e.is_running() for e in self.elements.values()) and \
                    min(self.awaited(), default=inf) == inf:
                return True
            if not self.is_at_a_standstill():
                return False
            if not self.end_early_heard():
                return None
            self.settle()
        return True

    def run(self, longest):
        """Its length, or None if it is stuck or goes on for longer."""
        for self.now in range(-self.interval, longest, PERIOD):
            if self.now in self.missed:
                continue
            self.take_presses()
            self.settle()
            if self.now > 0 and (is_over := self.is_over()) is not False:
                break
        else:
            return None
        for element in self.elements.values():
            if element.started == self.now:
                element.started = inf
            element.ended = min(element.ended, self.now) if element.started < inf else inf
        return self.now if is_over else None
