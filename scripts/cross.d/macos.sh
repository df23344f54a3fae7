# Links the plugin and both programs for both kinds of Mac. Apple's SDK cannot be had here, so
# stubs stand in for it and Apple's own symbols stay unchecked.
# shellcheck shell=bash disable=SC2154 # `tools` and `debian` are set before this is read.

macs=(aarch64-apple-darwin x86_64-apple-darwin)
need_targets "${macs[@]}"

linker=$(rustc --print sysroot)/lib/rustlib/x86_64-unknown-linux-gnu/bin/rust-lld
if [[ ! -x $linker ]]; then
    echo "error: this Rust comes without rust-lld. Install Rust with rustup." >&2
    exit 1
fi

export SDKROOT=$tools/MacOSX.sdk
write_stub() {
    mkdir -p "$(dirname "$SDKROOT$1")"
    printf '%s\n' '--- !tapi-tbd' 'tbd-version: 4' 'targets: [ x86_64-macos, arm64-macos ]' \
        "install-name: '$2'" '...' >"$SDKROOT$1"
}
for name in System c m objc iconv; do
    write_stub "/usr/lib/lib$name.tbd" "/usr/lib/lib$name.dylib"
done
for name in AppKit AudioToolbox CoreAudio CoreFoundation CoreMIDI Foundation OpenGL QuartzCore; do
    framework=/System/Library/Frameworks/$name.framework/$name
    write_stub "$framework.tbd" "$framework"
done

flags="-Clinker=$linker -Clinker-flavor=ld64.lld -Cstrip=none"
flags+=" -Clink-arg=-undefined -Clink-arg=dynamic_lookup"
export CARGO_TARGET_AARCH64_APPLE_DARWIN_RUSTFLAGS=$flags
export CARGO_TARGET_X86_64_APPLE_DARWIN_RUSTFLAGS=$flags
# Nothing will run, so nothing needs optimising.
export CARGO_PROFILE_DEV_OPT_LEVEL=0

has_entry_points() {
    local name
    for name in clap_entry GetPluginFactory bundleEntry bundleExit; do
        grep --quiet --text "_$name" "$CARGO_TARGET_DIR/$1/debug/libbasilar.dylib" || return 1
    done
}

for mac in "${macs[@]}"; do
    step cargo build --locked --target "$mac" --features standalone
    step has_entry_points "$mac"
done
lint_for "${macs[0]}"
