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
    env:
      # Ubuntu ships Chromium only as a snap; the runner has Chrome already.
      CHROMIUM: google-chrome
    steps:
      - uses: actions/checkout@v7
        with:
          # The install test clones this checkout, which a shallow one does not allow.
          fetch-depth: 0
      - run: .ci/run
