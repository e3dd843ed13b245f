#!/usr/bin/env bash
# Installs the action's own copy of reportgen, apart from any Python that the job uses.
set -euo pipefail

if [[ "${RUNNER_OS:-}" == Windows ]]; then
  echo "::error title=reportgen::This action needs a Linux or macOS runner."
  exit 2
fi

python="${INPUT_PYTHON:-}"
if [[ -z "$python" ]]; then
  # Out of the repository being reported on, or Python would import its modules.
  cd "$GITHUB_ACTION_PATH"
  PYTHON="$BASE_PYTHON" bash scripts/system-libraries.sh runtime
  venv="$RUNNER_TEMP/reportgen-venv"
  python="$venv/bin/python"
  "$BASE_PYTHON" -m venv "$venv"
  "$python" -m pip install --quiet --disable-pip-version-check --constraint constraints.txt .
elif [[ "$python" == *$'\n'* ]] || ! "$python" -I -c "import reportgen"; then
  echo "::error title=reportgen::The input python must name a Python that has reportgen installed."
  exit 2
fi
echo "python=$python" >>"$GITHUB_OUTPUT"
