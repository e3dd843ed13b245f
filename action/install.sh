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
  # Outside GitHub's own tool cache, setup-python's Python cannot find libpython by itself.
  libraries="$(dirname "$(dirname "$BASE_PYTHON")")/lib"
  export LD_LIBRARY_PATH="$libraries${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
  PYTHON="$BASE_PYTHON" bash scripts/system-libraries.sh runtime
  venv="$RUNNER_TEMP/reportgen-venv"
  "$BASE_PYTHON" -m venv "$venv"
  # The action's later steps get that path from a launcher, which leaves the job's own alone.
  python="$venv/launch-python"
  printf '#!/usr/bin/env bash\nLD_LIBRARY_PATH=%q exec %q "$@"\n' \
    "$LD_LIBRARY_PATH" "$venv/bin/python" >"$python"
  chmod +x "$python"
  "$python" -m pip install --quiet --disable-pip-version-check --constraint constraints.txt .
elif [[ "$python" == *$'\n'* ]] || ! "$python" -I -c "import reportgen"; then
  echo "::error title=reportgen::The input python must name a Python that has reportgen installed."
  exit 2
fi
echo "python=$python" >>"$GITHUB_OUTPUT"
