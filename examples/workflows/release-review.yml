# For each version tag: drafts the release, attaches a review of that version, and publishes the
# release if the [gates] in manifest.toml pass. If not, the draft and its PDF are left for review.
# The upload comes before publishing because an immutable release takes no files afterwards.
name: Release review

on:
  push:
    tags: ["v*"]
  # Twice a week, because a cache that goes unused for seven days is deleted.
  schedule:
    - cron: "17 5 * * 1,4"
  workflow_dispatch:

permissions: {}

jobs:
  # A run on a tag can restore the default branch's cache, but not another tag's. Without this job,
  # every review would download all the tickets. Give it the same `path` as the review, if any.
  fetch:
    if: github.ref_type == 'branch'
    runs-on: ubuntu-latest
    permissions:
      contents: read
      issues: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: OWNER/reportgen@main
        with:
          build: false

  review:
    if: github.ref_type == 'tag'
    runs-on: ubuntu-latest
    permissions:
      contents: write
      issues: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
          fetch-depth: 0 # for [releases] git
      - name: Draft the release, unless it exists
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          prerelease=false
          case "$GITHUB_REF_NAME" in *-*) prerelease=true ;; esac
          gh release view "$GITHUB_REF_NAME" >/dev/null ||
            gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes \
              --prerelease="$prerelease"
      - uses: OWNER/reportgen@main
        with:
          out: reportgen-site
          fail-on-gates: true
          release-tag: ${{ github.ref_name }} # reviewed, and given the PDF
      - name: Publish the release
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release edit "$GITHUB_REF_NAME" --draft=false
