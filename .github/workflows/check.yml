name: Check

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: .ci/run

  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: python -m pip install ".[test]"
      # Without CI, the tests that need LibreOffice or Chromium are skipped where it is missing.
      - run: CI='' PYTHONUTF8=1 python -m pytest -q -n auto
        shell: bash

  zip:
    runs-on: windows-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: python launchers/build_windows.py dist/rgr-windows.zip
      - name: Run the demo from the zip, printing through Edge
        run: |
          Expand-Archive dist/rgr-windows.zip "$env:RUNNER_TEMP/Иван Петров"
          & "$env:RUNNER_TEMP/Иван Петров/rgr.bat" demo
      - uses: actions/upload-artifact@v4
        with:
          name: rgr-windows
          path: dist/rgr-windows.zip
