# Publishes a health site for this repository's issues on GitHub Pages.
# First set Settings > Pages > Source to "GitHub Actions".
name: Health site

on:
  # Not on tags or releases, which the github-pages environment refuses by default.
  # Twice a week, because a cache that goes unused for seven days is deleted.
  schedule:
    - cron: "17 5 * * 1,4"
  workflow_dispatch:

permissions: {}

concurrency:
  group: health-site

jobs:
  build:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      issues: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
          fetch-depth: 0 # for the commits and tags
      - id: report
        uses: OWNER/reportgen@main
        with:
          # Apart from any site/ that the repository has.
          out: reportgen-site
          # The longest gap between the runs above, in days.
          since: 4
      - uses: actions/upload-pages-artifact@v5
        with:
          path: ${{ steps.report.outputs.site }}

  deploy:
    needs: build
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
