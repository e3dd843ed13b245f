# For a portfolio too large for one runner: one job fetches, a matrix builds a share each, and one
# job assembles the site. Give every building job the same options, or the last one redoes the work.
name: Portfolio health

on:
  schedule:
    - cron: "17 5 * * 1,4"
  workflow_dispatch:

permissions: {}

concurrency:
  group: portfolio-health

jobs:
  fetch:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      issues: read
    outputs:
      today: ${{ steps.report.outputs.today }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - id: report
        uses: OWNER/reportgen@main
        with:
          path: datasets
          build: false
          # A tracker that is down is annotated, and its last snapshot is used.
          fail-on-errors: false
      - uses: actions/upload-artifact@v7
        with:
          name: snapshots
          path: ${{ steps.report.outputs.snapshots }}
          retention-days: 1

  build:
    needs: fetch
    runs-on: ubuntu-latest
    permissions:
      contents: read
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v8
        with:
          pattern: snapshots
          merge-multiple: true
          path: ${{ runner.temp }}/reportgen/snapshots
      - id: report
        uses: OWNER/reportgen@main
        with:
          path: datasets
          fetch: false
          today: ${{ needs.fetch.outputs.today }}
          # The longest gap between runs, in days. The assembling job must say the same.
          since: 4
          shard: ${{ matrix.shard }}/${{ strategy.job-total }}
          # The assembling job reports the projects that fail.
          fail-on-errors: false
      - uses: actions/upload-artifact@v7
        with:
          name: builds-${{ matrix.shard }}
          path: ${{ steps.report.outputs.builds }}
          retention-days: 1

  assemble:
    needs: [fetch, build]
    runs-on: ubuntu-latest
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v8
        with:
          pattern: snapshots
          merge-multiple: true
          path: ${{ runner.temp }}/reportgen/snapshots
      - uses: actions/download-artifact@v8
        with:
          pattern: builds-*
          merge-multiple: true
          path: ${{ runner.temp }}/reportgen/builds
      - id: report
        uses: OWNER/reportgen@main
        with:
          path: datasets
          fetch: false
          today: ${{ needs.fetch.outputs.today }}
          since: 4
          cache: false
          out: reportgen-site
          # A project that fails is annotated and listed on the site; the rest are published.
          fail-on-errors: false
      - uses: actions/upload-pages-artifact@v5
        with:
          path: ${{ steps.report.outputs.site }}

  deploy:
    needs: assemble
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
