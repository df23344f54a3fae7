# The library on 64-bit ARM, whose NEON code no other test runs.
# shellcheck shell=bash

need_packages qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
need_targets aarch64-unknown-linux-gnu
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"

step cargo test --locked --target aarch64-unknown-linux-gnu --no-default-features --lib
