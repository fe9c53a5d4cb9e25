#!/usr/bin/env bash
# Usage: customize.sh DEB
# Runs in the image's root, once Debian's packages are there, and makes it the lab machine.
set -euo pipefail
here=$(dirname "$0")
if [[ $here != /tmp/image ]]; then
	echo "This would ruin the system that it runs on. Use make image." >&2
	exit 1
fi

dpkg --install "$1" >/dev/null

# Nothing starts because a package wishes it: only what stimrig.target asks for.
rm -rf /etc/systemd/system/* /usr/lib/systemd/system/timers.target.wants
sed 's/#.*//' "$here/masked.txt" | xargs -I {} ln -s /dev/null /etc/systemd/system/{}
ln -s /usr/lib/systemd/system/stimrig.target /etc/systemd/system/default.target
# These look for consoles to log in on, and for partitions to mount or resume from.
rm -f /usr/lib/systemd/system-generators/systemd-{getty,ssh,gpt-auto,hibernate-resume,sysv}-generator

rm -rf /etc/{hostname,hosts,resolv.conf,.resolv.conf*,ssh} /root/.ssh \
	/usr/lib/tmpfiles.d/{provision,*ssh*}.conf
chmod -R u=rwX,go=rX "$here/rootfs"
cp -r "$here/rootfs/." /
ln -s ../run/systemd/resolve/resolv.conf /etc/resolv.conf
mkdir -p /var/lib/stimrig /media/settings
systemd-sysusers 2>/dev/null
systemd-hwdb --usr update
ldconfig

# What belongs to the build, or would be the same secret on every machine.
: >/etc/machine-id
find /boot -mindepth 1 -delete
rm -rf /{vmlinuz,initrd.img}{,.old} /etc/dpkg/dpkg.cfg.d/* /var/lib/dbus/machine-id \
	/var/lib/systemd/random-seed /var/cache/{debconf,ldconfig}/* /var/lib/dpkg/*-old /run/*
find /var/log /var/lib/samba /var/cache/samba -type f -delete 2>/dev/null || true
