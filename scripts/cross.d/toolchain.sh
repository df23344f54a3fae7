# Finds a standard library for other systems: rustup's, or else one built from Debian's source.
# shellcheck shell=bash disable=SC2154 # `tools` is set by scripts/cross.

debian=$tools/debian

# Unpacks packages without installing them, because Debian's rustc would push rustup out.
unpack_debian() {
    local package downloads
    for package in "$@"; do
        [[ -e $debian/unpacked/$package ]] && continue
        echo "Unpacking Debian's $package into $debian"
        downloads=$(mktemp --directory)
        # The package lists may be missing or stale.
        (cd "$downloads" && { apt-get download "$package" ||
            { as_root apt-get update --quiet && apt-get download "$package"; }; })
        mkdir -p "$debian/unpacked"
        dpkg --extract "$downloads"/*.deb "$debian"
        rm -r "$downloads"
        touch "$debian/unpacked/$package"
    done
}

# The name of the one package that $1 depends on and that starts with $2. Such names carry versions.
dependency_of() {
    apt-cache depends "$1" | awk -v start="$2" '$1 == "Depends:" && index($2, start) == 1 { print $2 }'
}

# Writes $tools/bin/$1, which runs the rest of the arguments with the unpacked libraries.
wrap_debian() {
    mkdir -p "$tools/bin"
    printf '#!/usr/bin/env bash\nLD_LIBRARY_PATH=%q exec %s"$@"\n' \
        "$debian/usr/lib/x86_64-linux-gnu" "$(printf '%q ' "${@:2}")" >"$tools/bin/$1"
    chmod +x "$tools/bin/$1"
}

# Makes cargo able to build for these targets.
need_targets() {
    local name missing=()
    for name in "$@"; do
        [[ -d $(rustc --print sysroot)/lib/rustlib/$name ]] || missing+=("$name")
    done
    [[ ${#missing[@]} -gt 0 ]] || return 0
    # Once Debian's is here, rustup has failed before.
    if [[ ! -e $tools/bin/rustc ]] && command -v rustup >/dev/null; then
        echo "Adding rustup's targets: ${missing[*]}"
        timeout 120 rustup target add "${missing[@]}" && return 0
    fi
    echo "rustup's targets are not to be had, so Debian's rustc builds the standard library."
    use_debians_rustc
}

use_debians_rustc() {
    if [[ ! -e $tools/bin/rustc ]]; then
        need_packages libedit2 libffi8 libxml2 libz3-4 libzstd1
        unpack_debian rustc-web libstd-rust-web-dev rust-web-src
        local libstd
        libstd=$(dependency_of libstd-rust-web-dev libstd-rust-web-)
        unpack_debian "$libstd" "$(dependency_of "$libstd" libllvm)"
        wrap_debian rustc "$debian/usr/bin/rustc" --sysroot "$debian/usr"
    fi
    export RUSTC=$tools/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind
}

# Lints the code that only this target compiles. Clippy cannot use Debian's rustc.
lint_for() {
    if [[ -n ${CARGO_UNSTABLE_BUILD_STD:-} ]]; then
        echo "Clippy is left out, because it needs rustup's target."
    else
        step cargo clippy --locked --target "$1" --features standalone --all-targets -- --deny warnings
    fi
}
