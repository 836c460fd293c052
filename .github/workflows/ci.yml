name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      - run: bash .ci/run

  other-targets:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: scripts/check-targets x86_64-pc-windows-msvc aarch64-apple-darwin aarch64-unknown-linux-gnu

  # Windows draws with WARP, its software adapter. The macOS runner is Arm, with a virtual Metal GPU.
  platforms:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, api: dx12 }
          - { os: macos-latest, api: metal }
    name: ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    env:
      WGPU_BACKEND: ${{ matrix.api }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: cargo test --locked --no-fail-fast
      - run: target/debug/lightlab parity -o reports/latest
        if: ${{ !cancelled() }}
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: failed-frames-${{ matrix.os }}
          path: |
            reports/latest
            target/tmp/*.png
