"""Debian 13 roots, as a stack of cached folders: one from mmdebstrap, and more packages on top.

Each folder is named after its recipe, so it is built once. The caller must be root in a mount
namespace of its own. The host's apt does all fetching, so a root needs no network settings.
"""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stimrig" / "image"
RELEASE = "trixie"
KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
# Raise this when a change to the functions below changes what they build.
LAYOUT = 1
# How many recipes of each kind stay in the cache.
KEPT = 2
QUIET_INSTALL = {"DEBIAN_FRONTEND": "noninteractive", "INITRD": "No", "LC_ALL": "C.UTF-8"}

Word = str | Path


def run(*command: Word, **options: Any) -> None:
    subprocess.run(command, check=True, **options)


def run_quietly(*command: Word, **options: Any) -> None:
    """Shows what the command printed only if it fails."""
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
    if result.returncode:
        sys.stderr.buffer.write(result.stdout)
        sys.exit(f"{command[0]} failed.")


def output_of(*command: Word) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def mirror(suffix: str = "") -> str | None:
    """The address that apt takes the host's own release from, or None."""
    codename = platform.freedesktop_os_release().get("VERSION_CODENAME", "")
    addresses = output_of("apt-get", "indextargets", "--format", "$(REPO_URI)", "Origin: Debian",
                          f"Codename: {codename}{suffix}").split()
    return addresses[0] if addresses else None


def sources() -> list[str]:
    if not mirror():
        sys.exit("apt knows no Debian mirror. Build on Debian 12 or 13, after apt-get update.")
    return [f"deb [signed-by={KEYRING}] {address} {RELEASE}{suffix} main non-free-firmware"
            for suffix in ("", "-security") if (address := mirror(suffix))]


def fetch_settings() -> list[str]:
    """The host's apt settings that decide whether its mirror can be used."""
    return [line for line in output_of("apt-config", "dump").splitlines()
            if line.lower().startswith(("acquire::http", "acquire::check-"))]


def sweep() -> None:
    """Removes what an interrupted build has left."""
    for folder in CACHE.glob("tmp*"):
        shutil.rmtree(folder)


def cached(kind: str, recipe: object, build: Callable[[Path], None]) -> Path:
    """The folder that `build` filled for this recipe. One that was cut short is never used."""
    folder = CACHE / f"{kind}-{hashlib.sha256(repr((LAYOUT, recipe)).encode()).hexdigest()[:16]}"
    if not folder.exists():
        say(f"Making the image's {kind} in {folder}, once.")
        partial = CACHE / f"tmp-{kind}"
        partial.mkdir()
        build(partial)
        partial.rename(folder)
    folder.touch()
    for old in sorted(CACHE.glob(f"{kind}-*"), key=lambda path: path.stat().st_mtime)[:-KEPT]:
        shutil.rmtree(old.rename(CACHE / "tmp-old"))
    return folder


@contextmanager
def mounted(target: Path, *arguments: Word) -> Iterator[Path]:
    run("mount", *arguments, target)
    try:
        yield target
    finally:
        run("umount", "--lazy", target)


@contextmanager
def stacked(layers: list[Path], changes: Path | None = None) -> Iterator[Path]:
    """The root that these layers make. What is written goes to the layer `changes`, or is lost."""
    with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
        root, top = Path(scratch) / "root", changes or Path(scratch)
        for folder in root, top / "files", top / "work":
            folder.mkdir()
            folder.chmod(0o755)
        lower = ":".join(str(layer / "files") for layer in reversed(layers))
        options = f"userxattr,lowerdir={lower},upperdir={top / 'files'},workdir={top / 'work'}"
        with mounted(root, "-t", "overlay", "-o", options, "overlay"):
            yield root


@contextmanager
def runnable(root: Path) -> Iterator[None]:
    """Gives a root what programs expect, and keeps its packages from starting services."""
    policy = root / "usr/sbin/policy-rc.d"
    policy.write_text("#!/bin/sh\nexit 101\n")
    policy.chmod(0o755)
    with (mounted(root / "dev", "--rbind", "--make-rslave", "/dev"),
          mounted(root / "proc", "-t", "proc", "proc"),
          mounted(root / "tmp", "-t", "tmpfs", "tmpfs")):
        yield
    policy.unlink()


def run_in(root: Path, *command: Word) -> None:
    run("chroot", root, *command, env={"PATH": "/usr/sbin:/usr/bin", **QUIET_INSTALL})


def base(packages: list[str]) -> Path:
    def build(folder: Path) -> None:
        run_quietly(
            "mmdebstrap", "--mode=root", "--variant=essential", "--architectures=amd64",
            "--include=" + ",".join(packages), f"--dpkgopt={HERE / 'dpkg.cfg'}",
            *(f"--aptopt={line}" for line in fetch_settings()),
            '--aptopt=APT::Sandbox::User "root"',
            RELEASE, folder / "files", *sources(), env={**os.environ, **QUIET_INSTALL})
        for made_for_apt in "etc/apt", "var/lib/apt", "var/cache/apt":
            shutil.rmtree(folder / "files" / made_for_apt, ignore_errors=True)

    return cached("base", (RELEASE, packages, (HERE / "dpkg.cfg").read_text()), build)


@contextmanager
def apt_for(root: Path) -> Iterator[Callable[..., None]]:
    """A function that runs the host's apt-get on a root, with its own state kept outside."""
    with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
        state = Path(scratch)
        for folder in ("etc/apt/apt.conf.d", "etc/apt/preferences.d", "var/lib/apt/lists/partial",
                       "var/cache/apt/archives/partial", "var/log/apt"):
            (state / folder).mkdir(parents=True)
        (state / "etc/apt/sources.list").write_text("\n".join(sources()) + "\n")
        (state / "apt.conf").write_text("\n".join([
            f'Dir "{state}";', f'Dir::State::status "{root}/var/lib/dpkg/status";',
            f'DPkg::Chroot-Directory "{root}";', 'DPkg::Install::Recursive "false";',
            'DPkg::Use-Pty "false";', 'APT::Install-Recommends "false";',
            'APT::Sandbox::User "root";', 'Acquire::Languages "none";', *fetch_settings(), ""]))
        environment = {**os.environ, **QUIET_INSTALL, "APT_CONFIG": str(state / "apt.conf"),
                       "TMPDIR": "/tmp"}

        def apt_get(*arguments: str, **options: Any) -> None:
            run_quietly("apt-get", "-qq", *arguments, env=environment, **options)

        apt_get("update", "--error-on=any")
        # dpkg, inside the root, is given the packages by their paths outside.
        inside = root / state.relative_to("/")
        with mounted(inside, "--mkdir", "--bind", state):
            yield apt_get
        while not (inside.is_mount() or any(inside.iterdir())):
            inside.rmdir()
            inside = inside.parent


def extend(kind: str, layers: list[Path], packages: list[str], unpacked: Sequence[str] = (),
           script: Path | None = None) -> Path:
    """A layer with `packages` installed, the files of `unpacked` in /opt, and `script` run."""
    commands = script.read_text() if script else ""

    def build(folder: Path) -> None:
        with stacked(layers, folder) as root, runnable(root), apt_for(root) as apt_get:
            apt_get("install", *packages)
            for package in unpacked:
                apt_get("download", package, cwd=root / "tmp")
            for archive in (root / "tmp").glob("*.deb"):
                run("dpkg-deb", "--extract", archive, root / "opt")
            run_in(root, "sh", "-c", commands)

    return cached(kind, ([layer.name for layer in layers], packages, unpacked, commands), build)
