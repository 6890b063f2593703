name: JuMP engine

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  jump:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        julia: ["1.10", "1.12"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
          cache: pip
      - uses: julia-actions/setup-julia@v2
        with:
          version: ${{ matrix.julia }}
      - uses: julia-actions/cache@v2

      - name: Julia tests
        run: julia --project=julia -e 'using Pkg; Pkg.instantiate(); Pkg.test()'

      # The rest leaves out Julia 1.12, which needs a Python that is built with OpenSSL 3.5.
      - name: Install pyflex
        if: matrix.julia == '1.10'
        run: python -m pip install --editable ".[test]"

      # This first use also installs the Julia packages, which the Python tests never download.
      - name: Doctor
        if: matrix.julia == '1.10'
        run: python -m pyflex task=doctor engine=jump

      # PYFLEX_ENGINE=jump makes a missing Julia a failure, where it would be a reason to skip.
      - name: Differential test
        if: matrix.julia == '1.10'
        run: python -m pytest tests/engine/jump/test_differential.py
        env:
          PYFLEX_ENGINE: jump

      # With CI=true, the tests that need third-party data sets would fail here rather than skip.
      - name: Python tests with engine=jump
        if: matrix.julia == '1.10'
        run: CI=false python -m pytest --numprocesses=2 --ignore=tests/engine/jump/test_differential.py
        env:
          PYFLEX_ENGINE: jump
