#!/usr/bin/env bash
# Usage: try.sh BUILD [QEMU-OPTION...]
# Boots BUILD/stimrig.img in a window, with a stick that holds the examples, and no network.
# BUILD/vm keeps the machine's disk and the stick from one start to the next.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

image=$1/stimrig.img disk=$1/vm/disk.img stick=$1/vm/stick.img
mkdir -p "$1/vm"
shift

# As on a real disk, a new image keeps the bundles and the results.
if [[ $image -nt $disk ]]; then
	truncate --size=8G "$disk"
	dd if="$image" of="$disk" bs=4M conv=notrunc status=none
fi
if [[ ! -e $stick ]]; then
	mkfs.fat -C -F 32 -n EXAMPLES "$stick" $((512 * 1024)) >/dev/null
	mcopy -s -i "$stick" "$(dirname "$0")"/../docs/examples/* ::
fi

accelerator=(-accel "tcg,thread=multi" -cpu "qemu64,+ssse3,+sse4.1,+sse4.2,+popcnt,+rdrand")
# KVM inside another virtual machine does not always work, so there it must be asked for.
if [[ -z ${KVM:-} && -w /dev/kvm ]] && ! grep -qw hypervisor /proc/cpuinfo; then
	KVM=1
fi
if [[ ${KVM:-} == 1 ]]; then
	accelerator=(-accel kvm -cpu host)
fi

exec qemu-system-x86_64 -name stimrig -nodefaults -machine q35 "${accelerator[@]}" -smp 2 -m 2G \
	-nic none -device VGA,xres=1024,yres=768 \
	-device qemu-xhci -device usb-kbd -device usb-tablet \
	-drive "id=disk,if=none,format=raw,file=$disk" -device ide-hd,drive=disk,bootindex=0 \
	-drive "id=stick,if=none,format=raw,file=$stick" -device usb-storage,drive=stick,removable=on \
	"$@"
