# Sourced by the other scripts: `use_venv EXTRAS` makes .venv, or updates it after pyproject.toml changes.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv="$root/${VENV:-.venv}"
bin="$venv/bin"

find_python() {
  local candidate
  for candidate in ${PYTHON:-} python3 python3.14 python3.13 python3.12 python3.11 python; do
    if "$candidate" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))' 2>/dev/null; then
      echo "$candidate"
      return
    fi
  done
  echo "plywise needs Python 3.11 to 3.14. Install one, or name it in PYTHON." >&2
  return 2
}

use_venv() {
  local extras=${1:-} wanted python
  wanted="$root $(cksum <"$root/pyproject.toml")"
  case "$(cat "$venv/installed" 2>/dev/null)" in
    "$wanted $extras" | "$wanted [dev]") return ;;
  esac
  echo "Installing plywise in ${VENV:-.venv}; this happens once." >&2
  if ! "$bin/python" -m pip --version >/dev/null 2>&1; then
    python=$(find_python)
    "$python" -m venv --clear "$venv" >&2
  fi
  "$bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root$extras" >&2
  echo "$wanted $extras" >"$venv/installed"
}
