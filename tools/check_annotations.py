"""Checks our Lua's annotations with lua-language-server. Usage: check_annotations.py STIMRIG

One pass is over the engine's own Lua. The other is over what `stimrig generate lua` prints, and
over every bundle in the repository as an editor would see it with those annotations.
Debian has no such package, so micromamba fetches conda-forge's into the user's cache folder.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import unquote, urlparse

VERSION = "3.17.1"
ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ["boot", "config", "docs", "elements", "engine", "image", "tests", "tools"]
GENERATED = "stimrig.lua"

# The first is printed as a part of GENERATED. The bundles of the second must never change.
LEFT_OUT = [ROOT / "tools/helpers.lua", ROOT / "tests/e2e/stored"]


def find_server() -> Path | None:
    """Installs it if it is not in the cache. None if that needs micromamba, and there is none."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    prefix = cache / "stimrig" / f"lua-language-server-{VERSION}"
    server = prefix / "bin" / "lua-language-server"
    if server.exists():
        return server
    if not shutil.which("micromamba"):
        return None
    print(f"Installing lua-language-server {VERSION} in {prefix}", file=sys.stderr)
    shutil.rmtree(prefix, ignore_errors=True)
    subprocess.run(["micromamba", "create", "--quiet", "--yes", "--prefix", prefix,
                    "--override-channels", "--channel", "conda-forge",
                    f"lua-language-server={VERSION}"], check=True, stdout=sys.stderr)
    return server


def diagnose(server: Path, sources: dict[str, str]) -> list[str]:
    """A line for each problem in these files, which are given by name and text."""
    # A bundle's own types are globals that only that bundle has.
    types = sorted({Path(name).stem for name in sources if Path(name).parent.name == "types"})
    with tempfile.TemporaryDirectory() as scratch:
        workspace, report = Path(scratch).resolve() / "lua", Path(scratch) / "report.json"
        settings = {"runtime.version": "Lua 5.4", "diagnostics.globals": types,
                    "workspace.preloadFileSize": 10000}
        for name, text in {**sources, ".luarc.json": json.dumps(settings)}.items():
            (workspace / name).parent.mkdir(parents=True, exist_ok=True)
            (workspace / name).write_text(text, encoding="utf-8")
        run = subprocess.run(
            [server, f"--check={workspace}", "--checklevel=Warning", "--check_format=json",
             f"--check_out_path={report}", f"--logpath={scratch}/log",
             f"--metapath={scratch}/meta"], capture_output=True, text=True)
        found = (json.loads(report.read_text()) if report.exists() else None) or {}
        if not found and (run.returncode or "no problems found" not in run.stdout):
            return [f"lua-language-server failed: {run.stdout}{run.stderr}"]
        return sorted({
            f"{Path(unquote(urlparse(address).path)).relative_to(workspace)}:"
            f"{problem['range']['start']['line'] + 1}: {problem['message'].splitlines()[0]} "
            f"({problem['code']})" for address, problems in found.items() for problem in problems})


def main(program: str) -> int:
    server = find_server()
    if not server:
        print("The Lua annotations were not checked: lua-language-server is installed with "
              "micromamba, which is not on the PATH.", file=sys.stderr)
        return 0
    generated = subprocess.run([program, "generate", "lua"], check=True, capture_output=True,
                               encoding="utf-8").stdout
    sources = {str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
               for folder in FOLDERS for path in (ROOT / folder).rglob("*.lua")
               if not any(path.is_relative_to(other) for other in LEFT_OUT)}
    engine = {name: text for name, text in sources.items() if "\nlocal host = ...\n" in text}
    bundles = {name: text for name, text in sources.items() if name not in engine}
    problems = sorted({problem for group in (engine, bundles)
                       for problem in diagnose(server, {**group, GENERATED: generated})})
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
