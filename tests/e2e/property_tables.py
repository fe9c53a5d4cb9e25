"""The tables of properties, as the program itself prints them."""

import re
import subprocess
from dataclasses import dataclass

from conftest import PROGRAM


@dataclass(frozen=True)
class Property:
    type: str
    table: str  # the type's own, or one that it shares with others
    name: str
    takes: str
    default: str  # in Lua, or empty
    is_adjustable: bool

    def __str__(self):
        return f"{self.type}.{self.name}"


def read_tables():
    """For each table, its rows; and the other tables that it shares."""
    text = subprocess.check_output([PROGRAM, "help", "--markdown"], text=True)
    sections = dict(re.findall(r"^## (\w+)\n(.*?)(?=^## |\Z)", text, re.MULTILINE | re.DOTALL))
    rows = {table: re.findall(r"^\| `(\w+)` \| (.*?) \| `?(.*?)`? \| (.*) \|$", body,
                              re.MULTILINE)
            for table, body in sections.items()}
    shared = {table: re.findall(r"\[(\w+)\]", "".join(re.findall("^Also: .*", body, re.MULTILINE)))
              for table, body in sections.items()}
    return rows, shared


def properties_of(is_wanted):
    rows, shared = read_tables()
    return [Property(type, table, name, takes, default, meaning.endswith("Adjustable"))
            for type in rows if is_wanted(type, shared[type])
            for table in [type, *shared[type]] for name, takes, default, meaning in rows[table]]


def read_properties():
    return properties_of(lambda type, shared: "element" in shared)


def read_study_properties():
    return properties_of(lambda type, shared: type in ("experiment", "screen", "trial"))


def read_staircase_properties():
    """Each type has those of the table `staircase` too."""
    rows, _ = read_tables()
    return [Property(type, table, name, takes, default, False)
            for type in rows if type.endswith("Staircase")
            for table in (type, "staircase") for name, takes, default, _ in rows[table]]
