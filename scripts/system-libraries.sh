#!/usr/bin/env bash
# Installs what pip cannot: Pango and a CJK font for PDFs and, with "test", Chromium.
# Where it may not install, it prints the command to run and exits 1.
set -euo pipefail

wanted=()
has_library() { PATH="$PATH:/sbin:/usr/sbin" ldconfig -p 2>/dev/null | grep "$1" >/dev/null; }
has_pango() {
  if [ "$(uname)" = Darwin ]; then
    [ -e /opt/homebrew/lib/libpango-1.0.dylib ] || [ -e /usr/local/lib/libpango-1.0.dylib ]
  else
    has_library libpangoft2
  fi
}
has_cjk_font() { [ "$(uname)" = Darwin ] || [ -n "$(fc-list :lang=ja 2>/dev/null)" ]; }
has_browser() {
  [ -n "${REPORTGEN_CHROMIUM:-}" ] || [ -d "/Applications/Google Chrome.app" ] ||
    [ -n "$(command -v chromium chromium-browser google-chrome)" ]
}

# WeasyPrint prefers this library but works without it, and Ubuntu 22.04 has no such package.
could_add_subsetter() {
  command -v apt-get >/dev/null && ! has_library libharfbuzz-subset || return 1
  # If apt knows neither package, it has no lists yet.
  apt_offers libharfbuzz-subset0 || ! apt_offers libharfbuzz-dev
}
apt_offers() { LC_ALL=C apt-cache policy "$1" 2>/dev/null | grep 'Candidate: [0-9]' >/dev/null; }
as_root() { if [ "$(id -u)" = 0 ]; then sh -c "$1"; else sudo -n sh -c "$1"; fi; }
may_install() { [ "$(id -u)" = 0 ] || sudo -n true 2>/dev/null; }

apt_install="DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends"
if could_add_subsetter && may_install; then
  as_root "apt-get update -qq && $apt_install libharfbuzz-subset0" ||
    echo "Going on without libharfbuzz-subset0, which is optional." >&2
fi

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
    apt-get:pango) packages+=" libpango-1.0-0 libpangoft2-1.0-0" ;;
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
  apt-get) install="apt-get update -qq && $apt_install$packages" ;;
  dnf) install="dnf install -y$packages" ;;
  brew) install="brew install$packages" ;;
  *)
    echo "Install these with your package manager, then run this again: ${wanted[*]}" >&2
    exit 1
    ;;
esac

if [ "$manager" = brew ]; then
  sh -c "$install"
elif may_install; then
  as_root "$install"
else
  printf "System libraries are missing. Run this, then try again:\n\n  sudo sh -c '%s'\n" "$install" >&2
  exit 1
fi
