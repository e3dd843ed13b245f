# Builds the upgrade list for this repository's lock file, and fails on a known vulnerability.
# First run `reportgen init uv.lock`, read which names it will send, turn on [gates], and commit
# manifest.toml. The site is kept as an artifact, since it names your private packages too.
# If another workflow publishes manifest.toml, put this one elsewhere, and change the two paths.
name: Dependencies

on:
  push:
    branches: [main]
    paths: [uv.lock, manifest.toml]
  # Daily, as advisories appear while the lock file stands still.
  schedule:
    - cron: "17 5 * * *"
  workflow_dispatch:

permissions: {}

concurrency:
  group: dependencies

jobs:
  report:
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - id: report
        uses: OWNER/reportgen@main
        with:
          path: manifest.toml
          out: reportgen-site
          title: Dependencies
          fail-on-gates: true
      - if: ${{ !cancelled() && steps.report.outputs.site != '' }}
        uses: actions/upload-artifact@v7
        with:
          name: upgrade-list
          path: ${{ steps.report.outputs.site }}
