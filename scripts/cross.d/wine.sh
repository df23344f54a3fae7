# A Wine of our own, on a virtual display. It touches neither ~/.wine nor the real screen.
# shellcheck shell=bash disable=SC2154 # `tools` is set by scripts/cross.

export WINEPREFIX=$tools/wine WINEDEBUG=-all
export WINEDLLOVERRIDES="mscoree,mshtml=;winemenubuilder.exe=d"
# Where OneDrive would have moved it, on a Windows in German.
WINE_DOCUMENTS='C:\OneDrive\Dokumente'

# Mesa's own threads would take every core.
export LP_NUM_THREADS=0
unset WAYLAND_DISPLAY

# The arguments go to Xvfb.
start_wine() {
    local number
    exec {number}< <(exec Xvfb -displayfd 1 -noreset -nolisten tcp -screen 0 5200x1200x24 "$@" 2>/dev/null)
    xvfb=$!
    trap stop_wine EXIT
    read -r number <&"$number"
    export DISPLAY=:$number
    [[ -e $WINEPREFIX/ready ]] || make_wine_prefix
    set_wine_scale 100
}

stop_wine() {
    trap - EXIT
    wineserver --kill || true
    wineserver --wait
    kill "$xvfb"
}

make_wine_prefix() {
    echo "Making a Wine prefix in $WINEPREFIX"
    wineboot --init
    # Its user folders are links into the real home.
    find "$WINEPREFIX/drive_c/users" -type l -exec sh -c 'rm "$1" && mkdir "$1"' _ {} \;
    mkdir -p "$WINEPREFIX/drive_c/OneDrive/Dokumente"
    set_wine_value 'Software\Microsoft\Windows\CurrentVersion\Explorer\User Shell Folders' \
        Personal REG_SZ "$WINE_DOCUMENTS"
    # Or Wine waits for a window manager at each closing.
    set_wine_value 'Software\Wine\X11 Driver' Managed REG_SZ N

    # Wine 8 lacks this library, without which no Rust program starts.
    local library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    [[ -e $library ]] || x86_64-w64-mingw32-gcc-win32 -shared -o "$library" -x c - -ladvapi32 <<'C'
unsigned char SystemFunction036(void *bytes, unsigned long count);
__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long count) {
    return SystemFunction036(bytes, count);
}
C
    touch "$WINEPREFIX/ready"
}

set_wine_value() {
    wine reg add "HKCU\\$1" /v "$2" /t "$3" /d "$4" /f >/dev/null
}

set_wine_scale() {
    set_wine_value 'Control Panel\Desktop' LogPixels REG_DWORD $((96 * $1 / 100))
    # It counts from the next start.
    wineserver --wait
}
