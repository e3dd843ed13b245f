"""The marks read from titles and issue forms. Every text here is made up."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.free_text import ARCHITECTURES, SYSTEMS, body_marks, marks_of, title_marks
from reportgen.sources.tickets.labels import platform_named

TITLES = {
    "Export hangs on windows": "Windows",
    "[windows] Export hangs": "Windows",
    "Windows 11 loses the tray icon": "Windows",
    "Export ignores the Windows proxy": "Windows",
    "Windows installer is unsigned": "Windows",
    "Bug: no sound on Win10 x64": "[Bug] Windows x86-64",
    "Windows jump after a resize": "",
    "Detached windows forget their size": "",
    "Late events vanish in Tumbling Windows": "",
    "Floating windows flicker on macOS": "macOS",
    "Nobody can win after a draw": "",
    "No menu on my mac": "macOS",
    "Crash on an M2 Mac": "macOS arm64",
    "Upgrade to 3.0-M1 breaks the login": "",
    "Wrong vendor for MAC address": "",
    "Handshake ends in bad record mac": "",
    "Banner is cut on Cisco IOS": "",
    "ios_vlans drops the name": "",
    "Keyboard hides the field in iOS17": "iOS",
    "Darwin Core export lacks dates": "",
    "Time is wrong in Australia/Darwin": "",
    "Link error for aarch64-apple-darwin": "macOS arm64",
    "The left arm passes through the table": "",
    "Bus error on ARM": "",
    "Bus error on Debian armv7l": "Linux arm32",
    "Overflow on i686": "x86-32",
    "Overflow on x86": "",
    "Overflow on x86 and arm64": "",
    "A 64x64 icon is blurred": "",
    "Wrong byte order on AIX ppc64": "AIX PowerPC",
    "Crash on Android and iOS": "",
    "windows and linux builds are empty": "",
    "Sync works on Linux but not on Windows": "Windows",
    "Sync fails on Linux but not on Windows": "Linux",
    "Sync fails on FreeBSD, works fine on Ubuntu": "FreeBSD",
    "Sync doesn't work on Fedora": "Linux",
    "Sync stopped working on Android": "Android",
    "Sync only works on Windows": "",
    "Paths break on non-Windows hosts": "",
    "No display under WSL2 Ubuntu": "",
    "İİİ is garbled by the Windows console": "Windows",
    "[ui] [Regression] Blank page": "[Regression]",
    "[]" * 150: "",
}
BODIES = {
    "### Operating System\r\n\r\nwindows\r\n\r\n### Logs\r\n\r\nlinux": "Windows",
    "### Which platform are you using?\n\nDarwin 24.1.0 arm64 arm": "macOS arm64",
    "### OS\n\n_No response_\n\n### Notes\n\nLike the Android app": "",
    "### OS\n\n### Android logs\n": "",
    "### Platforms\n\n- [ ] Android\n- [x] iOS\n- [ ] Linux": "iOS",
    "### Platforms\n\n- [x] Android\n- [x] iOS": "",
    "### OS\n<!-- such as\nUbuntu -->\n": "",
    " - OS: [e.g. iOS]\n - Device: [e.g. iPhone6]": "",
    " - OS: [e.g. iOS] Manjaro": "Linux",
    "- OS (e.g. macOS 14): NetBSD 10": "NetBSD",
    "**OS:** mac\n**Architecture**: x86_64": "macOS x86-64",
    "| OS | OpenBSD 7.5 |": "OpenBSD",
    "- Android version: 14": "Android",
    "- Android version: n/a": "",
    "### Environment\nOS: Debian 12\nAndroid SDK: not found": "Linux",
    "### OS\n\nWindows 11 with WSL2": "",
    "### Platform\nJDK 17, SunOS 5.11 sparcv9": "Solaris SPARC",
    "### Platform\n# Windows 11 # JDK 17": "Windows",
    "### Platform\nCisco IOS 15": "",
    "I read about it on Linux.": "",
}


@pytest.mark.parametrize(("title", "marks"), TITLES.items())
def test_titles(title, marks):
    assert title_marks(title) == marks


@pytest.mark.parametrize(("body", "marks"), BODIES.items())
def test_form_answers(body, marks):
    assert body_marks(body) == marks


def test_the_title_wins_and_the_form_fills_in():
    assert marks_of("Crash on Android", "OS: Ubuntu aarch64") == "Android arm64"


def test_systems_are_named_as_platform_fields_are():
    assert [platform_named(system.lower()) for system in SYSTEMS] == list(SYSTEMS)


@pytest.mark.parametrize("kinds", ["", "[Bug]", "[Regression]", "[Bug] [Regression]"])
def test_every_set_of_marks_reads_as_itself(kinds):
    for system in ("", *SYSTEMS):
        for architecture in ("", *ARCHITECTURES):
            marks = f"{kinds} {system} {architecture}".split()
            assert title_marks(" ".join(marks)).split() == marks
            assert title_marks(f"{kinds} {architecture} {system}".strip()).split() == marks


WORDS = sorted({word for title in TITLES for word in title.split()})
TEXTS = st.lists(st.sampled_from(WORDS) | st.text(max_size=4), max_size=8).map(" ".join)


@given(TEXTS, TEXTS)
def test_marks_read_again_are_the_same(title, answer):
    assert title_marks(title_marks(title)) == title_marks(title)
    marks = marks_of(title, f"### OS\n{answer}")
    assert sorted(title_marks(marks).split()) == sorted(marks.split())
