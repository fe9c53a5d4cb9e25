"""Lays out the disk in a plain file.

    1  settings   FAT, with rig.ini. It is first, since older Windows shows no other on a stick
    2  bios       GRUB for legacy BIOS
    3  esp        FAT, with shim, GRUB for UEFI, the kernel, the initrd and the disk's mark
    4  root       SquashFS
    5  data       ext4, added at first boot by rootfs/usr/lib/stimrig/mount-data
"""

import os
import re
import shutil
import struct
from collections.abc import Iterable
from pathlib import Path

from layers import run, run_quietly

SECTOR = 512
MIB = 1 << 20
SETTINGS_SIZE, ESP_SIZE = 16 * MIB, 40 * MIB
# Where mount-data starts the data partition.
DATA_START = 2048 * MIB
MICROSOFT_DATA = "EBD0A0A2-B9E5-4433-87C0-68B6B72699C7"
BIOS_BOOT = "21686148-6449-6E6F-744E-656564454649"


def fat(path: Path, size: int, label: str, bits: int, files: Iterable[Path]) -> Path:
    run_quietly("mkfs.fat", "-C", "-F", str(bits), "-s", "1", "-n", label, path, str(size // 1024))
    run("mcopy", "-s", "-i", path, *files, "::")
    return path


def blank_rig(example: Path) -> bytes:
    """The example with every setting made a comment, in Notepad's line endings."""
    return re.sub(r"(?m)^(?=\w)", "; ", example.read_text()).replace("\n", "\r\n").encode()


def bios_partition(core: bytes, start: int) -> bytearray:
    """GRUB's first sector ends with the address of the rest, as grub-bios-setup would set it."""
    data = bytearray(core)
    struct.pack_into("<Q", data, SECTOR - 12, start // SECTOR + 1)
    return data


def efi_partition(path: Path, files: Iterable[Path]) -> Path:
    """The file with the mark, which boot/grub.cfg explains, also says which sector it is in."""
    placeholder = os.urandom(SECTOR)
    path.with_name("grubenv").write_bytes(placeholder)
    fat(path, ESP_SIZE, "STIMRIG-EFI", 32, [path.with_name("grubenv"), *files])
    data = path.read_bytes()
    block = (f"# GRUB Environment Block\nsector={data.index(placeholder) // SECTOR}\n"
             f"mark={os.urandom(16).hex()}\n")
    path.write_bytes(data.replace(placeholder, block.encode().ljust(SECTOR, b"#")))
    return path


def boot_code(first_stage: bytes, core_start: int) -> bytearray:
    """The part of the first sector that lies before the partition table."""
    code = bytearray(first_stage[:440])
    struct.pack_into("<Q", code, 0x5C, core_start // SECTOR)
    # Turns on GRUB's check of the drive number, which some firmware passes wrongly.
    code[0x66:0x68] = b"\x90\x90"
    return code


def assemble(target: Path, boot: Path, root: Path, example_rig: Path) -> None:
    """Uses the folder of `target` for scratch files."""
    scratch = target.parent
    bios_start = MIB + SETTINGS_SIZE
    (scratch / "rig.ini").write_bytes(blank_rig(example_rig))
    (scratch / "bios").write_bytes(bios_partition((boot / "core.img").read_bytes(), bios_start))
    partitions = [
        (fat(scratch / "settings", SETTINGS_SIZE, "STIMRIG", 16, [scratch / "rig.ini"]),
         MICROSOFT_DATA),
        (scratch / "bios", BIOS_BOOT),
        (efi_partition(scratch / "esp", (boot / "esp").iterdir()), "uefi"),
        (root, "linux"),
    ]

    table, start = "label: gpt\n", MIB
    with open(target, "wb") as disk:
        for path, kind in partitions:
            size = -(-path.stat().st_size // MIB) * MIB
            table += (f"start={start // SECTOR}, size={size // SECTOR}, type={kind}, "
                      f"name=stimrig-{path.name}\n")
            disk.seek(start)
            with open(path, "rb") as contents:
                shutil.copyfileobj(contents, disk, MIB)
            start += size
        disk.truncate(start + MIB)
    if start + MIB > DATA_START:
        raise SystemExit("The image has grown into the place of the data partition.")
    run_quietly("sfdisk", "--no-reread", "--no-tell-kernel", "--wipe=never",
                "--wipe-partitions=never", target, input=table.encode())
    with open(target, "r+b") as disk:
        disk.write(boot_code((boot / "boot.img").read_bytes(), bios_start))
