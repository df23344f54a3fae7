# Sourced by the other scripts: finds Rust, and installs the system packages that are missing.
# shellcheck shell=bash disable=SC2034

# Debian's and Ubuntu's names. "a|b" means that either will do, and that "a" is installed.
BUILD_PACKAGES=(ca-certificates gcc libc6-dev)
STANDALONE_PACKAGES=('pkg-config|pkgconf' libasound2-dev 'libjack-jackd2-dev|libjack-dev')
WINDOW_PACKAGES=(libgl1 libgl1-mesa-dri libglx-mesa0 libx11-xcb1 libxcursor1 libxkbcommon-x11-0)

need_rust() {
    PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
    if ! command -v cargo >/dev/null; then
        echo "error: cargo is missing. Install Rust 1.95 or later with rustup, then run this again." >&2
        exit 1
    fi
}

is_installed() {
    # shellcheck disable=SC2086 # The alternatives become separate arguments.
    [[ $(dpkg-query --show --showformat='<${db:Status-Status}>' ${1//|/ } 2>/dev/null) == *'<installed>'* ]]
}

as_root() {
    if [[ $EUID -eq 0 ]]; then
        env DEBIAN_FRONTEND=noninteractive "$@"
    elif command -v sudo >/dev/null; then
        sudo env DEBIAN_FRONTEND=noninteractive "$@"
    else
        echo "error: sudo is missing. As root, run: $*" >&2
        return 1
    fi
}

need_packages() {
    [[ $(uname) == Linux ]] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "This system has no apt-get. If the build fails, install what Debian calls: ${*%%|*}"
        return 0
    fi

    local package missing=()
    for package in "$@"; do
        is_installed "$package" || missing+=("${package%%|*}")
    done
    [[ ${#missing[@]} -gt 0 ]] || return 0
    # JACK 2's headers would push out an installed JACK 1.
    if is_installed libjack0; then missing=("${missing[@]/libjack-jackd2-dev/libjack-dev}"); fi

    echo "Installing missing system packages: ${missing[*]}"
    # One unreachable source fails the update, though the others may have all that is needed.
    as_root apt-get update --quiet || echo "Some package lists are stale; going on."
    as_root apt-get install --quiet --yes --no-install-recommends --no-remove \
        --option DPkg::Lock::Timeout=300 "${missing[@]}"
}
