"""Random trials, responses and missed refreshes, against cue_model.py."""

import json
import random
from math import inf

import pytest

from conftest import cases
from cue_model import PERIOD, Element, Trial

pytestmark = pytest.mark.generated

RIG = "[screen]\nmode = 320x240@100\nheight_cm = 10\ndistance_cm = 60\n"
LONGEST_MS = 600
TIMES = "t", "duration", "timeFrom"


def some_time(chance):
    """Many fall on a refresh, or halfway between two."""
    return chance.choice([0, chance.randrange(0, 100, 5), chance.randrange(100)])


def some_cue(chance, names, handlers, kinds):
    kind = chance.choice([*kinds, "t", "startOf", "endOf", "endOf"] +
                         ["response", "responseBy"] * bool(handlers))
    among = handlers if kind == "responseBy" else names
    cue = {kind: some_time(chance) if kind in TIMES else True if kind in ("response", "preTrial")
           else chance.sample(among, chance.randint(1, min(2, len(among))))}
    return {**cue, "timeFrom": some_time(chance)} if chance.random() < 0.35 else cue


def could_end(elements, stop):
    """`check` refuses a trial with an element that can start, and that nothing can end."""
    starts, ends = set(), set()
    handlers = {element.name for element in elements if element.most_responses}

    def can_act(cues):
        return any({"t", "duration", "preTrial"} & {*cue} or ends & {*cue.get("endOf", [])} or
                   starts & {*cue.get("startOf", []), *cue.get("responseBy", []),
                             *(handlers if "response" in cue else [])} for cue in cues)

    for element in elements * 2 * len(elements):
        if can_act(element.start):
            starts.add(element.name)
            if element.is_pre_trial_only() or 0 < element.most_responses < inf or \
                    can_act(element.stop):
                ends.add(element.name)
    return starts == ends or can_act(stop)


def some_trial(chance):
    """Its Lua, its rows of input, and the model once it has run."""
    names = list("abcde")[:chance.randint(1, 5)]
    handlers = [name for name in names if chance.random() < 0.4]

    def cues(counts, *kinds):
        return [some_cue(chance, names, handlers, kinds) for _ in range(chance.choice(counts))]

    elements = [Element(name, cues([1, 1, 1, 2], "t", "t", *["preTrial"] * (name not in handlers)),
                        cues([0, 1, 1, 2], "duration", "duration"),
                        chance.choice([1, 1, 2, inf]) if name in handlers else 0) for name in names]
    stop, interval = cues([0, 0, 1], "duration"), chance.choice([0, 10, 50])
    presses = [(PERIOD * refresh + chance.randint(1, 8), chance.choice(handlers))
               for refresh in chance.sample(range(20), 6 * bool(handlers))]
    missed = [PERIOD * n for n in chance.sample(range(2, 15, 2), chance.choice([0, 0, 2]))]
    model = Trial(elements, stop, interval, presses, missed)
    if not could_end(elements, stop) or not (length := model.run(LONGEST_MS)):
        return some_trial(chance)

    def lua(cues):
        return "{ %s }" % ", ".join("{ %s }" % ", ".join(
            f"{key} = " + json.dumps(value / 1000 if key in TIMES else value)
            .replace("[", "{").replace("]", "}") for key, value in cue.items()) for cue in cues)

    parts = [(f"keyPress {{ listenKeyNames = '{e.name}', maxNumResponses = {e.most_responses},"
              if e.most_responses else "cross {") +
             f" name = '{e.name}', start = {lua(e.start)}, stop = {lua(e.stop)} }}"
             for e in elements]
    rows = [f"{time / 1000},key,{name}" for time, name in presses if time < length]
    rows += [f"{time / 1000},miss,1" for time in missed if time < length]
    return (f"addTrial {{ preTrialInterval = {interval / 1000}, stop = {lua(stop)},\n  " +
            ",\n  ".join(parts) + " }", rows, model)


@pytest.mark.parametrize("seed", range(cases(3)))
def test_every_start_end_and_response_is_where_the_rules_put_it(lab, seed):
    chance = random.Random(seed)
    trials = [some_trial(chance) for _ in range(500)]
    run = lab.simulate("\n".join(text for text, _, _ in trials), rig=RIG, inputs=[
        f"{number},{row}" for number, (_, rows, _) in enumerate(trials, 1) for row in rows])
    records = {(trial, name): json.loads(text)
               for trial, name, text in run.query("SELECT trial, name, records FROM object")}
    for number, (text, rows, model) in enumerate(trials, 1):
        def ms(name, record):
            times = records[number, name].get(record, [])
            return [round(1000 * (time - records[number, "trial"]["startTime"]))
                    for time in (times if isinstance(times, list) else [times])]

        assert {"trial": ms("trial", "endTime")} | {
            name: (ms(name, "startTime") + ms(name, "endTime"), ms(name, "responseTime"))
            for name in model.elements
        } == {"trial": [model.now]} | {
            name: ([e.started, e.ended] if e.started < e.ended else [], e.responses)
            for name, e in model.elements.items()}, f"{text}\n{rows}"
