#!/bin/busybox sh
# shellcheck shell=dash
# The initrd's init: mounts the root, the kernel's modules and the folder shared with the host.
set -e

busybox mount -t devtmpfs dev /dev
for module in /modules/*.ko; do
	busybox insmod "$module"
done
busybox mount -t ext4 -o noatime /dev/vda /root
busybox mkdir -p /root/usr/lib/modules /root/share
busybox mount -t ext4 -o ro /dev/vdb /root/usr/lib/modules
busybox mount -t 9p -o trans=virtio,msize=512000 share /root/share
busybox mount --move /dev /root/dev
exec busybox switch_root /root /bin/sh /share/guest/init.sh
