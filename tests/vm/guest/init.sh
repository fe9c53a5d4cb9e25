#!/bin/sh
# The guest's init: mounts the kernel's file systems, starts udev and hands over to the agent.
set -e
export PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root LANG=C.UTF-8

mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t debugfs debugfs /sys/kernel/debug
mount -t tracefs tracefs /sys/kernel/tracing
mount -t tmpfs tmpfs /run
modprobe -a virtio_console evdev uinput

# Drivers are loaded only when a test asks, which keeps the boot short and the cards in order.
mkdir -p /etc/udev/rules.d
ln -sf /dev/null /etc/udev/rules.d/80-drivers.rules
/lib/systemd/systemd-udevd --daemon
udevadm trigger --action=add --subsystem-match=input --subsystem-match=misc

exec python3 -B /share/guest/agent.py
