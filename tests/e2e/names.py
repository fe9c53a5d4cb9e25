"""The names that a build offers, as lines of "KIND SUBJECT: NAME NAME...".

Run as a script, it prints those of $STIMRIG.
"""

import re
import tempfile
from pathlib import Path

from conftest import Lab

PRINT_GLOBALS = """
local function printGlobals(place)
  for name, value in pairs(_G) do
    print("global " .. place .. ": " .. name)
    for field in pairs(type(value) == "table" and name ~= "_G" and value or {}) do
      print("global " .. place .. ": " .. name .. "." .. field)
    end
  end
end
"""
SCRIPT = PRINT_GLOBALS + """
printGlobals("script")
experiment { afterTrial = function(_, run)
  for field in pairs(run) do print("field run: " .. field) end
end }
addTrial { info = { a = 1 }, probe { start = { t = 0 }, stop = { t = 0.05 } } }"""
PROBE = PRINT_GLOBALS + 'return { open = function() printGlobals("type") end }'


def of_tables(lab):
    for section in lab.command("help", "--markdown").stdout.split("\n## ")[1:]:
        topic, kind = section.split()[0], None
        for row in re.findall(r"^\| (.*) \|$", section, re.MULTILINE):
            first, *others = row.split(" | ")
            name = first.strip("`")
            if name == first:
                kind = name.lower()
                continue
            for called in name, *re.findall(r"Also called (\w+)", row):
                yield f"{kind} {topic}", called
            if kind == "property":
                if "Adjustable" in others[-1]:
                    yield f"adjustable {topic}", name
                for keyword in re.findall(r'"([^"]+)"', others[0]):
                    yield f"keyword {topic}", f"{name}={keyword}"
    for topic, groups in re.findall(r"^---@class stimrig\.(\w+): (.*)",
                                    lab.command("generate", "lua").stdout, re.MULTILINE):
        for group in re.findall(r"stimrig\.(\w+)", groups):
            yield f"groups {topic}", group


def of_commands(lab):
    for command in re.findall(r"^  (\w+) ", lab.command("help").stdout.split("\n\n")[1], re.M):
        yield "command stimrig", command
        text = lab.command("help", command).stdout
        for flag, value in re.findall(r"^  (--[\w-]+) (\S*)", text, re.MULTILINE):
            yield f"flag {command}", flag
            for choice in value.split("|") if "|" in value else []:
                yield f"flag {command}", f"{flag}={choice}"
    for command, words in re.findall(r"^\t(\w+)\) first='(.*?)'",
                                     lab.command("generate", "bash").stdout, re.MULTILINE):
        for word in words.split():
            yield f"operand {command}", word
    for number, key in re.findall(r"(\d+) (\S+)", lab.command("help", "keys").stdout):
        yield "key numbers", f"{key}={number}"


def fields_of(value, path):
    if isinstance(value, list):
        for item in value:
            yield from fields_of(item, path)
    elif isinstance(value, dict):
        for name, item in value.items():
            yield f"field {path}", name
            yield from fields_of(item, f"{path}/{name}")


def of_a_run(lab):
    run = lab.simulate(SCRIPT, files={"types/probe.lua": PROBE}, draw=True,
                       rig="[screen]\nmode = 320x240@60\n")
    yield from re.findall(r"^((?:global|field) \w+): (\S+)$", run.stdout + run.stderr, re.M)
    yield from fields_of(run.summary, "run.json")
    for name, rows in ("results.csv", run.results), ("frames.csv", run.frames):
        for place, column in enumerate(rows[0], 1):
            yield f"column {name}", f"{place}={column}"


def offered(lab):
    names = {}
    for source in of_tables, of_commands, of_a_run:
        for subject, name in source(lab):
            names.setdefault(subject, set()).add(name)
    return names


def read(path):
    lines = [line.split(": ", 1) for line in path.read_text().splitlines() if line[:1].isalpha()]
    return {subject: set(names.split()) for subject, names in lines}


def spelled_out(names):
    """Each as one text. A type has those of its groups, so a name may move between the two."""
    texts = set()
    for subject, own in names.items():
        kind, topic = subject.split()
        if kind != "groups":
            texts |= {f"{subject}: {name}" for name in own}
            continue
        for kind in "property", "record", "adjustable", "keyword":
            texts |= {f"{kind} {topic}: {name}" for group in own
                      for name in names.get(f"{kind} {group}", [])}
    return texts


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for subject, names in sorted(offered(Lab(Path(scratch))).items()):
            print(f"{subject}:", *sorted(names))
