name: Build

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --component clippy,rustfmt && rustup default 1.95
      - run: scripts/test

  dist:
    strategy:
      fail-fast: false
      matrix:
        # The older Ubuntu, so that the archive runs on older C libraries.
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: cargo xtask dist
      - run: target/release/basilar demo --output demo.wav
      - run: target/release/basilar analyze demo.wav --output demo.png
      - uses: actions/upload-artifact@v4
        with:
          name: basilar-${{ runner.os }}
          path: target/dist/*
          if-no-files-found: error
