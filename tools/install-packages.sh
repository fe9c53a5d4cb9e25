#!/usr/bin/env bash
# Usage: install-packages.sh GROUP...
# Installs whatever is missing from those groups of packages.txt, and says so.
set -euo pipefail

list=$(dirname "$0")/packages.txt
mapfile -t wanted < <(awk -v groups=" $* " 'NF && index(groups, " " $1 " ") { print $2 }' "$list")

if ! command -v dpkg-query >/dev/null; then
	echo "This is not Debian. Install your system's equivalents of: ${wanted[*]}" >&2
	exit 0
fi

missing=()
installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n')
for package in "${wanted[@]}"; do
	grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
done
((${#missing[@]})) || exit 0

echo "Installing missing packages: ${missing[*]}" >&2
as_root=()
if ((EUID != 0)); then
	if ! command -v sudo >/dev/null; then
		echo "That needs root, and there is no sudo. As root, run:" >&2
		echo "  apt-get install ${missing[*]}" >&2
		exit 1
	fi
	as_root=(sudo)
fi
apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600)
# One unreachable source must not stop packages that the others have.
"${apt[@]}" update >&2 || echo "Some package lists could not be updated; going on." >&2

# Debian starts a server as it installs it, and at every boot. The tests start their own smbd, on
# loopback, so a Samba that we install is kept from both.
policy=/usr/sbin/policy-rc.d
keep_samba_off() {
	local service
	for service in smbd nmbd samba-ad-dc; do
		if [[ -e /etc/init.d/$service ]]; then
			"${as_root[@]}" update-rc.d "$service" disable >&2 || true
		fi
	done
	if [[ -n $own_policy ]]; then
		"${as_root[@]}" rm -f $policy
	fi
}
if [[ " ${missing[*]} " == *" samba "* ]]; then
	own_policy=
	trap keep_samba_off EXIT
	if [[ ! -e $policy ]]; then
		own_policy=yes
		printf '#!/bin/sh\nexit 101\n' | "${as_root[@]}" tee $policy >/dev/null
		"${as_root[@]}" chmod 755 $policy
	fi
fi
"${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2
