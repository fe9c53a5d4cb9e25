"""Holds a run's record against the kernel's trace. A run may miss refreshes, but must say so."""

from collections import Counter

MICROSECOND_NS = 1000


def flips_of(record, trace):
    """The kernel's flips from the record's first on. Those before it opened the display."""
    first = int(record.frames[0]["sequence"])
    return [flip for flip in trace.flips if flip.sequence >= first]


def assert_every_flip_is_true(record, trace):
    flips = flips_of(record, trace)
    assert [int(row["sequence"]) for row in record.frames] == [flip.sequence for flip in flips]
    for row, flip in zip(record.frames, flips):
        assert abs(record.kernel_ns(row["time"]) - flip.time_ns) < MICROSECOND_NS, row


def assert_every_miss_is_recorded(record, trace):
    flips = flips_of(record, trace)
    missed = [after.sequence - before.sequence - 1 for before, after in zip(flips, flips[1:])]
    assert [int(row["missed"]) for row in record.frames] == [0, *missed]
    assert record.summary["missedRefreshes"] == sum(missed)
    # A trial owns the misses that repeated its picture, and those before it that delayed its start.
    during, before_start = Counter(), Counter()
    for before, after, count in zip(record.frames, record.frames[1:], missed):
        if before["frame"] != "0":
            during[before["trial"]] += count
        elif after["frame"] == "1":
            before_start[after["trial"]] = count
    for row in record.results:
        assert 0 <= int(row["missedFrames"]) - during[row["trial"]] <= before_start[row["trial"]]


def assert_every_onset_is_a_flip(record, trace, types):
    """Returns how many elements there were to check."""
    kernel_ns = {flip.sequence: flip.time_ns for flip in trace.flips}
    rows = {record.kernel_ns(row["time"]): row for row in record.frames}
    elements = [element for element in record.objects(*types)
                if element.get("startTime") is not None]
    for element in elements:
        for time_ns in map(record.kernel_ns, (element["startTime"], element["endTime"])):
            assert abs(time_ns - kernel_ns[int(rows[time_ns]["sequence"])]) < MICROSECOND_NS
        assert int(rows[record.kernel_ns(element["startTime"])]["trial"]) == element["trial"]
    return len(elements)


def as_list(value):
    return value if isinstance(value, list) else [] if value is None else [value]


def assert_responses_are_the_presses(record, trace, handler, codes, most=None):
    """The responses are the first presses of those keys while it ran. Returns the presses."""
    start_ns, end_ns = (record.kernel_ns(handler[name]) for name in ("startTime", "endTime"))
    presses = [key for key in trace.keys
               if key.down and key.code in codes and start_ns <= key.time_ns < end_ns][:most]
    # evdev cuts its stamps to whole microseconds.
    assert ([record.kernel_ns(time) for time in as_list(handler.get("responseTime"))]
            == [key.time_ns // MICROSECOND_NS * MICROSECOND_NS for key in presses])
    return presses
