#!/bin/sh
# Removes what install.sh put in place. Workspaces, settings and logs stay.
set -eu

data=${XDG_DATA_HOME:-$HOME/.local/share}
home=$HOME/.local/lib/hqdesk

for name in hqdesk hqdesk-cli hqdesk-uninstall; do
    link=$HOME/.local/bin/$name
    case $(readlink "$link" || true) in */hqdesk/current/*) rm -f "$link" ;; esac
done
rm -f "$data/applications/hqdesk.desktop" "$data/icons/hicolor/scalable/apps/hqdesk.svg"
rm -rf "$home/current" "$home/next" "$home"/program-*
rmdir "$home" 2>/dev/null || true
echo "HQ Desk is removed. Workspaces, settings and logs were left as they are."
