name: reportgen
description: Turn commits and issues into a project health site and PDF, and gate a release on it.
branding:
  icon: activity
  color: blue

inputs:
  path:
    description: >-
      Folders, manifests or data files, one to a line. By default datasets/ or manifest.toml,
      and where there is neither, this repository's own issues and commits.
    default: ""
  bug-labels:
    description: >-
      With no manifest, the labels that mark an issue as a bug, one to a line.
      By default, the issues whose type or label says bug or defect.
    default: ""
  out:
    description: The folder for the site.
    default: site
  fetch:
    description: Update the snapshot of each project that has a tracker.
    default: "true"
  full:
    description: Download every ticket again, not only those that changed.
    default: "false"
  max-wait:
    description: The longest wait for a rate limit, in seconds.
    default: "3900"
  token:
    description: The token for this GitHub server, to read issues and to upload the PDF.
    default: ${{ github.token }}
  build:
    description: Build the reports. Turn it off in a job that only fetches.
    default: "true"
  shard:
    description: I/N. Only fill the build cache, for share I of N of the projects.
    default: ""
  formats:
    description: Any of html, pdf and json, with commas between. By default all.
    default: ""
  as-of:
    description: Report as of this date, YYYY-MM-DD.
    default: ""
  since:
    description: >-
      Show what changed since this date (YYYY-MM-DD), in this number of days, or since this version.
    default: ""
  today:
    description: The day of the review, from which the data's age is counted. By default today.
    default: ""
  release:
    description: >-
      The version to review. By default release-tag, else the manifest's, else whatever is
      unreleased.
    default: ""
  title:
    description: The title of the site.
    default: ""
  logo:
    description: An image file for the pages and PDFs.
    default: ""
  accent:
    description: The accent colour, as "#rrggbb".
    default: ""
  templates:
    description: A folder of templates that replace the built-in ones.
    default: ""
  paper:
    description: a4 or letter.
    default: ""
  pdf:
    description: brief for two pages, or full for every model too. By default at most eight pages.
    default: ""
  show-titles:
    description: Fetch and show the titles of tickets and the subjects of commits.
    default: "false"
  fail-on-gates:
    description: Fail when a gate fails or cannot be evaluated.
    default: "false"
  fail-on-errors:
    description: Fail when a project cannot be fetched or built. The others are built regardless.
    default: "true"
  release-tag:
    description: Review this tag, and upload the PDF to its release, which may be a draft.
    default: ""
  release-asset:
    description: The name of the uploaded PDF.
    default: health-report.pdf
  cache:
    description: Keep snapshots, unfinished downloads and built reports in the Actions cache.
    default: "true"
  cache-dir:
    description: The folder that holds snapshots/ and builds/. By default a temporary one.
    default: ""
  python:
    description: A Python that already has reportgen and its libraries, to skip installing them.
    default: ""

outputs:
  site:
    description: A folder that holds the site and nothing else. Empty if none was written.
    value: ${{ steps.build.outputs.site }}
  pdf:
    description: The project's PDF or, with several projects, the portfolio's.
    value: ${{ steps.build.outputs.pdf }}
  verdict:
    description: The worst verdict, of worsening, watch, not-enough-evidence, steady and improving.
    value: ${{ steps.build.outputs.verdict }}
  gates:
    description: passed, failed (also when one cannot be evaluated), or none if none is set.
    value: ${{ steps.build.outputs.gates }}
  review:
    description: With one project, the review's headline on releasing. Otherwise empty.
    value: ${{ steps.build.outputs.review }}
  today:
    description: The day of the review, to pass to the later jobs of a sharded build.
    value: ${{ steps.prepare.outputs.today }}
  snapshots:
    description: The folder of fetched snapshots.
    value: ${{ steps.prepare.outputs.snapshots }}
  builds:
    description: The folder of the build cache.
    value: ${{ steps.prepare.outputs.builds }}

# No expression appears in a `run`: it would be pasted into the script as code.
runs:
  using: composite
  steps:
    - id: python
      if: inputs.python == ''
      uses: actions/setup-python@v7
      with:
        python-version: "3.11"
        update-environment: false

    - id: install
      name: Install reportgen
      shell: bash
      env:
        INPUT_PYTHON: ${{ inputs.python }}
        BASE_PYTHON: ${{ steps.python.outputs.python-path }}
      run: bash "$GITHUB_ACTION_PATH/action/install.sh"

    - id: prepare
      name: Check the inputs and find the projects
      shell: bash
      env:
        PYTHON: ${{ steps.install.outputs.python }}
        INPUT_PATH: ${{ inputs.path }}
        INPUT_BUG_LABELS: ${{ inputs.bug-labels }}
        INPUT_FETCH: ${{ inputs.fetch }}
        INPUT_FULL: ${{ inputs.full }}
        INPUT_BUILD: ${{ inputs.build }}
        INPUT_SHOW_TITLES: ${{ inputs.show-titles }}
        INPUT_SHARD: ${{ inputs.shard }}
        INPUT_TODAY: ${{ inputs.today }}
        INPUT_FAIL_ON_GATES: ${{ inputs.fail-on-gates }}
        INPUT_FAIL_ON_ERRORS: ${{ inputs.fail-on-errors }}
        INPUT_RELEASE_TAG: ${{ inputs.release-tag }}
        INPUT_CACHE: ${{ inputs.cache }}
        INPUT_CACHE_DIR: ${{ inputs.cache-dir }}
      run: '"$PYTHON" "$GITHUB_ACTION_PATH/action/prepare.py"'

    - name: Restore snapshots
      if: inputs.cache == 'true' && steps.prepare.outputs.fetch == 'true'
      uses: actions/cache/restore@v5
      with:
        path: ${{ steps.prepare.outputs.snapshots }}
        key: ${{ steps.prepare.outputs.snapshots-key }}${{ steps.prepare.outputs.stamp }}
        restore-keys: ${{ steps.prepare.outputs.snapshots-key }}

    - id: fetch
      name: Bring snapshots up to date
      shell: bash
      env:
        PYTHON: ${{ steps.install.outputs.python }}
        PATHS: ${{ steps.prepare.outputs.paths }}
        SNAPSHOTS: ${{ steps.prepare.outputs.snapshots }}
        INPUT_FETCH: ${{ inputs.fetch }}
        INPUT_FULL: ${{ inputs.full }}
        INPUT_SHOW_TITLES: ${{ inputs.show-titles }}
        INPUT_TOKEN: ${{ inputs.token }}
        REPORTGEN_MAX_WAIT: ${{ inputs.max-wait }}
      run: exec "$PYTHON" "$GITHUB_ACTION_PATH/action/snapshots.py" update

    # Also when the job is cancelled or times out, so that the next run resumes the download.
    - id: keep
      name: Collect snapshots
      if: always() && steps.prepare.outputs.fetch == 'true'
      shell: bash
      env:
        PYTHON: ${{ steps.install.outputs.python }}
        PATHS: ${{ steps.prepare.outputs.paths }}
        SNAPSHOTS: ${{ steps.prepare.outputs.snapshots }}
      run: '"$PYTHON" "$GITHUB_ACTION_PATH/action/snapshots.py" keep'

    - name: Save snapshots
      if: always() && inputs.cache == 'true' && steps.keep.outputs.kept == 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ steps.prepare.outputs.snapshots }}
        key: ${{ steps.prepare.outputs.snapshots-key }}${{ steps.prepare.outputs.stamp }}

    - name: Restore built reports
      if: inputs.cache == 'true' && inputs.build == 'true'
      uses: actions/cache/restore@v5
      with:
        path: ${{ steps.prepare.outputs.builds }}
        key: ${{ steps.prepare.outputs.builds-key }}${{ steps.prepare.outputs.stamp }}
        restore-keys: ${{ steps.prepare.outputs.builds-key }}

    - id: build
      name: Build the reports
      if: inputs.build == 'true'
      shell: bash
      env:
        PYTHON: ${{ steps.install.outputs.python }}
        PATHS: ${{ steps.prepare.outputs.paths }}
        BUILDS: ${{ steps.prepare.outputs.builds }}
        INPUT_TODAY: ${{ steps.prepare.outputs.today }}
        INPUT_OUT: ${{ inputs.out }}
        INPUT_SHARD: ${{ inputs.shard }}
        INPUT_FORMATS: ${{ inputs.formats }}
        INPUT_AS_OF: ${{ inputs.as-of }}
        INPUT_SINCE: ${{ inputs.since }}
        INPUT_RELEASE: ${{ inputs.release }}
        INPUT_RELEASE_TAG: ${{ inputs.release-tag }}
        INPUT_TITLE: ${{ inputs.title }}
        INPUT_LOGO: ${{ inputs.logo }}
        INPUT_ACCENT: ${{ inputs.accent }}
        INPUT_TEMPLATES: ${{ inputs.templates }}
        INPUT_PAPER: ${{ inputs.paper }}
        INPUT_PDF: ${{ inputs.pdf }}
        INPUT_SHOW_TITLES: ${{ inputs.show-titles }}
        INPUT_FAIL_ON_GATES: ${{ inputs.fail-on-gates }}
      run: '"$PYTHON" "$GITHUB_ACTION_PATH/action/reports.py"'

    - name: Save built reports
      if: inputs.cache == 'true' && inputs.build == 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ steps.prepare.outputs.builds }}
        key: ${{ steps.prepare.outputs.builds-key }}${{ steps.prepare.outputs.stamp }}

    - id: finish
      name: Upload the PDF and give the result
      shell: bash
      env:
        PYTHON: ${{ steps.install.outputs.python }}
        FETCH_FAILED: ${{ steps.fetch.outputs.failed }}
        BUILD_FAILED: ${{ steps.build.outputs.failed }}
        GATES: ${{ steps.build.outputs.gates }}
        PDF: ${{ steps.build.outputs.pdf }}
        INPUT_FAIL_ON_GATES: ${{ inputs.fail-on-gates }}
        INPUT_FAIL_ON_ERRORS: ${{ inputs.fail-on-errors }}
        INPUT_RELEASE_TAG: ${{ inputs.release-tag }}
        INPUT_RELEASE_ASSET: ${{ inputs.release-asset }}
        GH_TOKEN: ${{ inputs.token }}
      run: '"$PYTHON" "$GITHUB_ACTION_PATH/action/finish.py"'
