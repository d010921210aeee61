#!/bin/sh
# Starts rgr-grader. The macOS launcher runs this file too.
CDPATH='' cd -- "$(dirname -- "$0")" || exit 1

# A file manager gives no window, and without one the server could not be seen or stopped.
if [ ! -t 1 ] && [ -z "$RGR_IN_WINDOW" ] && [ -n "$DISPLAY$WAYLAND_DISPLAY" ]; then
    export RGR_IN_WINDOW=1
    for terminal in "gnome-terminal --" "konsole -e" "xfce4-terminal -x" "x-terminal-emulator -e" "xterm -e"; do
        command -v "${terminal%% *}" >/dev/null && exec $terminal sh "$PWD/linux.sh" "$@"
    done
fi

fail() {
    [ -t 0 ] && printf 'Нажмите Enter, чтобы закрыть окно. ' && read -r _
    exit 1
}

PATH="$PATH:/usr/local/bin:/opt/homebrew/bin"
# On older Macs, the libraries have wheels only for the older Pythons.
for python in python3.12 python3.11 python3.13 python3.14 python3; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        "$python" start.py "$@" || fail
        exit 0
    fi
done
echo "Нужен Python 3.11 или новее, лучше 3.12. Установите его с сайта python.org и запустите этот файл ещё раз."
[ "$(uname)" = Darwin ] && open https://www.python.org/downloads/macos/
fail
