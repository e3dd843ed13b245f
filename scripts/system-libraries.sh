#!/usr/bin/env bash
# Installs what pip cannot: Pango and a CJK font for PDFs and, with "test", Chromium.
# Where it may not install, it prints the command to run and exits 1.
set -euo pipefail

wanted=()
has_pango() {
  if [ "$(uname)" = Darwin ]; then
    [ -e /opt/homebrew/lib/libpango-1.0.dylib ] || [ -e /usr/local/lib/libpango-1.0.dylib ]
  else
    PATH="$PATH:/sbin:/usr/sbin" ldconfig -p 2>/dev/null | grep libpangoft2 >/dev/null
  fi
}
has_cjk_font() { [ "$(uname)" = Darwin ] || [ -n "$(fc-list :lang=ja 2>/dev/null)" ]; }
has_browser() {
  [ -n "${REPORTGEN_CHROMIUM:-}" ] || [ -d "/Applications/Google Chrome.app" ] ||
    [ -n "$(command -v chromium chromium-browser google-chrome)" ]
}

has_pango || wanted+=(pango)
has_cjk_font || wanted+=(font)
"${PYTHON:-python3}" -c 'import ensurepip' 2>/dev/null || wanted+=(venv)
if [ "${1:-runtime}" = test ]; then has_browser || wanted+=(browser); fi
[ ${#wanted[@]} -gt 0 ] || exit 0

manager=""
for candidate in apt-get dnf brew; do
  if command -v "$candidate" >/dev/null; then manager=$candidate && break; fi
done

packages=""
for need in "${wanted[@]}"; do
  case "$manager:$need" in
    apt-get:pango) packages+=" libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0" ;;
    apt-get:font) packages+=" fontconfig fonts-noto-cjk" ;;
    apt-get:venv) packages+=" python3-venv" ;;
    dnf:font) packages+=" fontconfig google-noto-sans-cjk-fonts" ;;
    brew:browser) packages+=" google-chrome" ;;
    *:browser) packages+=" chromium" ;;
    *:pango) packages+=" pango" ;;
    *:venv) packages+=" python3" ;;
  esac
done

case "$manager" in
  apt-get)
    install="apt-get update -qq && DEBIAN_FRONTEND=noninteractive"
    install+=" apt-get install -y -qq --no-install-recommends$packages"
    ;;
  dnf) install="dnf install -y$packages" ;;
  brew) install="brew install$packages" ;;
  *)
    echo "Install these with your package manager, then run this again: ${wanted[*]}" >&2
    exit 1
    ;;
esac

if [ "$manager" = brew ] || [ "$(id -u)" = 0 ]; then
  sh -c "$install"
elif sudo -n true 2>/dev/null; then
  sudo sh -c "$install"
else
  printf "System libraries are missing. Run this, then try again:\n\n  sudo sh -c '%s'\n" "$install" >&2
  exit 1
fi
