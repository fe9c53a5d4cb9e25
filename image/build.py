"""Usage: build.py BUILD

Writes BUILD/stimrig.img. The slow steps are cached by layers.py, and compiled objects in
BUILD/image. If nothing has changed since the image was written, it is left alone.
"""

import fcntl
import hashlib
import os
import re
import shutil
import sys
import tempfile
from contextlib import AbstractContextManager
from pathlib import Path

import disk
import layers
from layers import HERE, mounted, output_of, run, run_in, runnable, say, stacked

PROJECT = HERE.parent
BOOT_TOOLS = ["busybox-static", "grub-pc-bin", "zstd"]
# Only unpacked, since they set out to install themselves on a disk.
SIGNED_LOADERS = ["grub-efi-amd64-signed", "shim-signed"]
ISOLATED = "--isolated"


def isolate() -> None:
    """Starts again as root in new namespaces, where no mount or process outlives the build."""
    as_root = ["--map-auto", "--map-root-user"] if os.geteuid() else []
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    os.execvp("unshare", ["unshare", *as_root, "--mount", "--pid", "--kill-child", "--mount-proc",
                          sys.executable, "-B", *sys.argv, ISOLATED])


def listed(path: Path) -> list[list[str]]:
    return [line.partition("#")[0].split() for line in path.read_text().splitlines()]


def packages_in(name: str) -> set[str]:
    return {package for line in listed(HERE / name) for package in line}


def build_packages() -> set[str]:
    return {line[1] for line in listed(PROJECT / "tools/packages.txt") if line[:1] == ["build"]}


def dependencies(deb: Path) -> set[str]:
    field = output_of("dpkg-deb", "--field", deb, "Depends")
    return set(re.findall(r"(?:^|,)\s*([^\s|:,]+)", field))


def with_project(root: Path) -> AbstractContextManager[Path]:
    return mounted(root / "src", "--mkdir", "--read-only", "--bind", PROJECT)


def compile_deb(builder: list[Path], folder: Path) -> Path:
    """Builds the working tree with Debian 13's compiler and libraries."""
    objects = folder / builder[-1].name
    for stale in set(folder.glob("builder-*")) - {objects}:
        shutil.rmtree(stale)
    objects.mkdir(parents=True, exist_ok=True)
    for old in objects.glob("*.deb"):
        old.unlink()
    with (stacked(builder) as root, runnable(root), with_project(root),
          mounted(root / "mnt", "--bind", objects)):
        run_in(root, "sh", "-c", "cd /src && make -s deb WINDOW=0 BUILD=/mnt CFLAGS=-O2")
    return next(objects.glob("*.deb"))


def boot_files(builder: list[Path]) -> Path:
    """The kernel, the initrd and the boot loaders."""
    def build(folder: Path) -> None:
        with (stacked(builder) as root, runnable(root), with_project(root),
              mounted(root / "mnt", "--bind", folder)):
            run_in(root, "/src/image/boot/make-boot-files.sh", "/mnt")

    return layers.cached("boot", (builder[-1].name, digest(HERE / "boot")), build)


def digest(*paths: Path) -> str:
    """Of the names, modes and contents of all that is in these files and folders."""
    total = hashlib.sha256()
    for path in paths:
        for file in sorted(filter(Path.is_file, [path, *path.rglob("*")])):
            total.update(f"{file.relative_to(path)} {os.access(file, os.X_OK)}\0".encode())
            total.update(file.read_bytes())
    return total.hexdigest()


def pack_root(system: list[Path], deb: Path, target: Path) -> None:
    with stacked(system) as root:
        with runnable(root):
            shutil.copy(deb, root / "tmp/stimrig.deb")
            shutil.copytree(HERE, root / "tmp/image", symlinks=True)
            run_in(root, "/tmp/image/customize.sh", "/tmp/stimrig.deb")
        # A higher level saves a tenth of the size, and takes many times as long.
        run("mksquashfs", root, target, "-comp", "zstd", "-Xcompression-level", "3", "-no-xattrs",
            "-quiet", "-no-progress", "-wildcards", "-e", "dev/*")


def write_image(build: Path) -> None:
    image, stamp = build / "stimrig.img", build / "image/recipe"
    base = layers.base(sorted(packages_in("packages.txt")))
    builder = [base, layers.extend("builder", [base], sorted(build_packages().union(BOOT_TOOLS)),
                                   unpacked=SIGNED_LOADERS)]
    deb = compile_deb(builder, build / "image")
    # ffmpeg, which the package only recommends, writes a screenRecorder's files.
    needed = sorted(dependencies(deb) | packages_in("packages-share.txt") | {"ffmpeg"})
    system = [base, layers.extend("libraries", [base], needed, script=HERE / "index-fonts.sh")]
    boot = boot_files(builder)

    recipe = f"{system[-1].name} {boot.name} {digest(HERE, deb.parent / 'deb')}"
    if not (image.exists() and stamp.exists() and stamp.read_text() == recipe):
        say(f"Packing {image}")
        with tempfile.TemporaryDirectory(dir=build / "image") as name:
            scratch = Path(name)
            pack_root(system, deb, scratch / "root")
            disk.assemble(scratch / "disk", boot, scratch / "root", PROJECT / "config/example.ini")
            stamp.unlink(missing_ok=True)
            (scratch / "disk").rename(image)
        stamp.write_text(recipe)
    say(f"{image}: {image.stat().st_size / 1e6:.0f} MB")


def main() -> None:
    if sys.argv[-1] != ISOLATED:
        isolate()
    os.umask(0o022)
    layers.CACHE.mkdir(parents=True, exist_ok=True)
    with open(layers.CACHE / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        layers.sweep()
        write_image(Path(sys.argv[1]).resolve())


if __name__ == "__main__":
    main()
