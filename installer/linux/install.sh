#!/bin/sh
# Installs or upgrades HQ Desk for this user. It needs neither root nor a network.
set -eu

here=$(cd "$(dirname "$0")" && pwd -P)
data=${XDG_DATA_HOME:-$HOME/.local/share}
home=$HOME/.local/lib/hqdesk
commands=$HOME/.local/bin

fail() {
    echo "$1" >&2
    exit 1
}

[ -f "$here/hqdesk-cli" ] || fail "Unpack the whole archive, and run install.sh from there."
mkdir -p "$home" "$commands" "$data/applications" "$data/icons/hicolor/scalable/apps"
home=$(cd "$home" && pwd -P)
case $here in "$home"/*) fail "This is the installed copy. Run install.sh from a new one." ;; esac

# Each installation has a folder of its own, so a window that is open keeps its files.
new=$(mktemp -d "$home/program-XXXXXX")
trap 'rm -rf "$new"' EXIT
trap 'exit 1' HUP INT TERM
cp -RP "$here/." "$new" || fail "HQ Desk could not be copied to $home. Nothing was changed."
chmod 755 "$new" "$new/hqdesk" "$new/hqdesk-cli" "$new/uninstall.sh"
version=$("$new/hqdesk-cli" --version) || fail "HQ Desk does not run here. Nothing was changed."
ln -sfn "$(basename "$new")" "$home/next"
mv -fT "$home/next" "$home/current"
trap - EXIT

ln -sfn "$home/current/hqdesk" "$commands/hqdesk"
ln -sfn "$home/current/hqdesk-cli" "$commands/hqdesk-cli"
ln -sfn "$home/current/uninstall.sh" "$commands/hqdesk-uninstall"
cp "$new/hqdesk.svg" "$data/icons/hicolor/scalable/apps/hqdesk.svg"
quoted=$(printf %s "$commands/hqdesk" | sed 's/\\/\\\\\\\\/g; s/["`$]/\\\\&/g; s/%/%%/g')
cat >"$data/applications/hqdesk.desktop" <<ENTRY
[Desktop Entry]
Type=Application
Name=HQ Desk
Comment=Watch a hydropower cascade, prepare schedules and review yesterday
Exec="$quoted"
Icon=hqdesk
Categories=Science;Engineering;
StartupWMClass=HQ Desk
ENTRY

running=$(readlink /proc/[0-9]*/exe 2>/dev/null || true)
for old in "$home"/program-*; do
    case $old in "$new") continue ;; esac
    case $running in
    *"$old"/*) echo "An earlier HQ Desk is running. Start it again to use the new one." ;;
    *) rm -rf "$old" ;;
    esac
done
echo "$version is installed. Start it from the menu, or as $commands/hqdesk"
