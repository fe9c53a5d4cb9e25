#!/bin/sh
# Runs in a Debian 13 chroot that has the real-time kernel, its headers and its source.
# Leaves /out/vmlinuz, /out/initrd and /out/modules, with vkms added, which Debian does not ship.
set -eu

version=$(ls /lib/modules)

mkdir -p /vkms /out/modules
tar -xf /usr/src/linux-source-*.tar.xz -C /vkms --strip-components=5 \
	--wildcards '*/drivers/gpu/drm/vkms/*'
make -s -j"$(nproc)" -C "/lib/modules/$version/build" M=/vkms CONFIG_DRM_VKMS=m modules
install -D /vkms/vkms.ko "/lib/modules/$version/extra/vkms.ko"
depmod "$version"

# The initrd holds only what it takes to mount the disks, unpacked, as emulation is slow at that.
mkdir -p /initrd/bin /initrd/dev /initrd/modules /initrd/root /initrd/share
cp /bin/busybox /initrd/bin/
install -m 755 /initrd.sh /initrd/init
modprobe -S "$version" --show-depends -a virtio_pci virtio_blk crc32c_generic ext4 9pnet_virtio 9p |
	awk '$1 == "insmod" && !seen[$2]++ { printf "%02d %s\n", ++count, $2 }' |
	while read -r order file; do
		xz -dcf "$file" >"/initrd/modules/$order.ko"
	done
(cd /initrd && find . | busybox cpio -o -H newc) >/out/initrd

cp "/boot/vmlinuz-$version" /out/vmlinuz
cp -a "/lib/modules/$version" /out/modules/
