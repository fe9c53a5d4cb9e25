"""The lab image, disks written from it, and USB sticks, as files that are handled from outside."""

import functools
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from images import PROJECT

MIB = 1 << 20
SETTINGS, ROOT, DATA = 1, 4, 5


def tool(*command, success=(0,), **options):
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
                            env={**os.environ, "PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"},
                            **options)
    assert result.returncode in success, f"{command}: {result.stdout}{result.stderr}"
    return result.stdout


@functools.cache
def image():
    subprocess.run(["make", "image"], cwd=PROJECT, check=True,
                   env={name: value for name, value in os.environ.items() if "MAKE" not in name})
    return Disk(PROJECT / "build/stimrig.img")


class Disk:
    def __init__(self, path):
        self.path = Path(path)

    @classmethod
    def from_image(cls, path, size_mib=3072):
        with open(path, "wb") as blank:
            blank.truncate(size_mib * MIB)
        disk = cls(path)
        disk.write_image()
        return disk

    def write_image(self):
        tool("dd", f"if={image().path}", f"of={self.path}", "bs=4M", "conv=notrunc")

    def partitions(self):
        """By number, each with its `name`, and `start` and `size` in bytes."""
        output = tool("sfdisk", "--json", self.path)
        table = json.loads(output[output.index("{"):])["partitiontable"]["partitions"]
        return {number: {**entry, "start": entry["start"] * 512, "size": entry["size"] * 512}
                for number, entry in enumerate(table, 1)}

    def last_written(self):
        return self.path.stat().st_mtime_ns

    def add_partition(self, description):
        tool("sfdisk", "--relocate", "gpt-bak-std", self.path)
        tool("sfdisk", "--append", self.path, input=description)

    def overwrite(self, number, offset, data):
        start = self.partitions()[number]["start"]
        with open(self.path, "r+b") as file:
            file.seek(start + offset)
            file.write(data)

    def rig_file(self):
        with tempfile.NamedTemporaryFile() as copy:
            tool("mcopy", "-n", "-i", f"{self.path}@@{self.partitions()[SETTINGS]['start']}",
                 "::rig.ini", copy.name)
            return Path(copy.name).read_bytes()

    def data(self):
        """A folder with what the next boot would find in the data partition."""
        folder = Path(tempfile.mkdtemp(prefix="data-", dir=self.path.parent))
        copy = folder.with_suffix(".ext4")
        tool("dd", f"if={self.path}", f"of={copy}", "bs=1M", "conv=sparse",
             f"skip={self.partitions()[DATA]['start'] // MIB}")
        tool("e2fsck", "-p", "-E", "journal_only", copy, success=(0, 1))
        tool("debugfs", "-R", f"rdump / {folder}", copy)
        copy.unlink()
        return folder


def format_fat32(volume, files):
    tool("mkfs.fat", "-F", "32", "-s", "1", "-n", "STICK", volume)
    tool("mcopy", "-s", "-i", volume, *files.iterdir(), "::")


def format_ext4(volume, files):
    tool("mke2fs", "-t", "ext4", "-L", "STICK", "-d", files, volume)


def format_ntfs(volume, files):
    """ntfscp makes no folders."""
    tool("mkntfs", "--force", "--fast", "--label", "STICK", volume)
    for file in files.iterdir():
        tool("ntfscp", volume, file, file.name)


def format_exfat(volume, _):
    """No tool writes to exFAT without mounting it, so a guest must add the files."""
    tool("mkfs.exfat", "-L", "STICK", volume)


FORMATS = {"FAT32": (format_fat32, "c"), "exFAT": (format_exfat, "7"), "NTFS": (format_ntfs, "7"),
           "ext4": (format_ext4, "83")}


def make_stick(path, file_system, files, partitioned):
    """A stick with what the folder `files` holds."""
    write, partition_type = FORMATS[file_system]
    volume = path.with_suffix(".volume")
    with open(volume, "wb") as blank:
        blank.truncate(40 * MIB)
    write(volume, files)
    if not partitioned:
        return volume.rename(path)
    with open(path, "wb") as stick, open(volume, "rb") as contents:
        stick.seek(MIB)
        shutil.copyfileobj(contents, stick)
    volume.unlink()
    tool("sfdisk", "--wipe-partitions=never", path, input=f"start=1MiB, type={partition_type}\n")
    return path
