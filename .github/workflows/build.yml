name: Build

on:
  push:
    branches: [main]
    tags: ["v[0-9]*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # In Debian 12, so that the archive also runs on C libraries older than the runner's.
  linux:
    runs-on: ubuntu-24.04
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v7
      - run: rustup component add clippy rustfmt
      - run: scripts/test
      - run: cargo xtask dist
      - uses: actions/upload-artifact@v7
        with:
          name: linux
          path: target/dist/*
          if-no-files-found: error

  windows:
    runs-on: windows-2025
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: cargo test --locked --features standalone --lib --test cli --test standalone
      # The runner has no OpenGL 2. `scripts/cross windows` runs this same choice under Wine, with none.
      - env:
          WITHOUT_OPENGL: 'state:: audio::any_bits audio::audio_passes audio::the_ odd_calls::any_calls odd_calls::a_state faults::without_opengl'
        run: |
          read -ra filters <<<"$WITHOUT_OPENGL"
          cargo test --locked --features standalone --test host -- --include-ignored "${filters[@]}"
      - run: cargo xtask dist
      - uses: actions/upload-artifact@v7
        with:
          name: windows
          path: target/dist/*
          if-no-files-found: error

  macos:
    runs-on: macos-26
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install 1.95 --profile minimal --target x86_64-apple-darwin && rustup default 1.95
      # The tests of linking run side by side, and a Mac allows 256 open files by default.
      - run: ulimit -n 4096 && cargo test --locked --features standalone --lib --test cli --test standalone
      - run: cargo xtask dist --target universal-apple-darwin
      # tests/host does not run on a Mac, so pedalboard is the host here.
      - run: |
          python3 -m venv target/python
          target/python/bin/pip install --requirement tests/pedalboard/requirements.txt
          BASILAR_VST3=target/bundled/Basilar.vst3 target/python/bin/pytest tests/pedalboard
      - uses: actions/upload-artifact@v7
        with:
          name: macos
          path: target/dist/*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: [linux, windows, macos]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
      TAG: ${{ github.ref_name }}
    steps:
      - uses: actions/download-artifact@v8
        with:
          merge-multiple: true
      # Naming each archive also checks that the tag is the version in Cargo.toml.
      - run: |
          name=basilar-${TAG#v}
          archives=("$name-windows-x86_64.zip" "$name-linux-x86_64.tar.gz" "$name-macos-universal.tar.gz")
          sha256sum "${archives[@]}" >SHA256SUMS
          gh release view "$TAG" || gh release create "$TAG" --verify-tag --generate-notes
          gh release upload "$TAG" --clobber "${archives[@]}" SHA256SUMS
