name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    # .ci/run installs what it needs from Debian and conda-forge. The init process reaps what the tests kill.
    container:
      image: node:20-bookworm
      options: --init
    env:
      # The runner's Docker socket is mounted here, so the tests would otherwise start a broker outside this container.
      TEST_KAFKA: embedded
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          # .ci/released builds the releases from history.
          fetch-depth: 0
      - run: git config --global --add safe.directory '*'
      # .ci/run installs Helm and a Kubernetes API server with it. This step has not been run.
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
          init-shell: none
      - run: .ci/run --slow
