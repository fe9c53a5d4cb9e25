"""The property tables of the element types, as the program itself prints them."""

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


def read_properties():
    text = subprocess.check_output([PROGRAM, "help", "--markdown"], text=True)
    sections = dict(re.findall(r"^## (\w+)\n(.*?)(?=^## |\Z)", text, re.MULTILINE | re.DOTALL))
    rows = {table: re.findall(r"^\| `(\w+)` \| (.*?) \| `?(.*?)`? \| (.*) \|$", body,
                              re.MULTILINE)
            for table, body in sections.items()}
    shared = {table: re.findall(r"\[(\w+)\]", "".join(re.findall("^Also: .*", body, re.MULTILINE)))
              for table, body in sections.items()}
    return [Property(type, table, name, takes, default, meaning.endswith("Adjustable"))
            for type in sections if "element" in shared[type]
            for table in [type, *shared[type]] for name, takes, default, meaning in rows[table]]
