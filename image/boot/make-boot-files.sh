#!/usr/bin/env bash
# Usage: make-boot-files.sh OUT
# Runs in the Debian 13 build root. Leaves the EFI system partition's files in OUT/esp, and GRUB for
# legacy BIOS as OUT/boot.img and OUT/core.img.
set -euo pipefail

out=$1 here=$(dirname "$0")
version=$(ls /usr/lib/modules)
drivers=(squashfs overlay sd_mod
	xhci_pci xhci_pci_renesas ehci_pci ohci_pci uhci_hcd usb_storage uas
	ahci ata_piix ata_generic nvme vmd
	mmc_block sdhci_pci sdhci_acpi
	virtio_pci virtio_blk virtio_scsi)

initrd=$(mktemp -d)
modules=$initrd/lib/modules/$version
mkdir -p "$initrd"/{bin,dev,proc,root,run,sys} "$modules"
cp /usr/bin/busybox "$initrd/bin/"
install -m 755 "$here/initrd.sh" "$initrd/init"
modprobe -S "$version" --show-depends -a "${drivers[@]}" | awk '$1 == "insmod" { print $2 }' |
	sort -u | while read -r file; do
	xz -dcf "$file" >"$modules/$(basename "$file" .xz)"
done
cp "/usr/lib/modules/$version"/modules.{order,builtin,builtin.modinfo} "$modules/"
depmod -b "$initrd" "$version"
chmod 755 "$initrd"

# Debian's signed GRUB reads its configuration from /EFI/debian on the partition it came from.
mkdir -p "$out"/esp/EFI/{BOOT,debian}
cp /opt/usr/lib/shim/shimx64.efi.signed "$out/esp/EFI/BOOT/BOOTX64.EFI"
cp /opt/usr/lib/grub/x86_64-efi-signed/grubx64.efi.signed "$out/esp/EFI/BOOT/grubx64.efi"
cp "$here/grub.cfg" "$out/esp/EFI/debian/"
cp "/boot/vmlinuz-$version" "$out/esp/vmlinuz"
(cd "$initrd" && find . | busybox cpio -o -H newc) | zstd -q -9 >"$out/esp/initrd"

cp /usr/lib/grub/i386-pc/boot.img "$out/"
grub-mkimage -O i386-pc -o "$out/core.img" -p '(,gpt3)/EFI/debian' \
	biosdisk part_gpt fat normal linux loadenv echo sleep halt all_video
