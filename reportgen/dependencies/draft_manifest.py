"""A first manifest for a lock file, and an account of what fetching will send where."""

from collections import Counter
from pathlib import Path

from reportgen.dependencies.listing import Listing
from reportgen.dependencies.locks.entry import SkipReason, masked
from reportgen.dependencies.locks.read import read_lock
from reportgen.manifest.writing import path_line
from reportgen.wording import plural, some


def draft_manifest(lock: Path, folder: Path) -> str:
    """The text of a manifest in `folder` for a lock file, which must be readable."""
    read_lock(lock)
    return f"""\
# `reportgen fetch` on this file looks the packages up; `reportgen build` then works offline.
[dependencies]
{path_line(lock, folder)}
check_indirect = true   # the indirect packages' vulnerabilities, with no report for each
# include = "all"       # reports for the indirect ones too
# exclude = ["acme-*"]  # names that must not be sent anywhere
# trackers = false      # releases and advisories alone, which is much quicker
# pdfs = true           # a PDF for each package, beside the portfolio's

# A package's own settings are any tables of a manifest.
# [dependencies.packages."NAME"]
# tracker.url = "https://HOST/browse/KEY"

# `reportgen check` fails when a package has more, or could not be looked up.
# [gates]
# max_vulnerabilities = 0
# min_severity = "high"
# accepted_advisories = [{{ id = "CVE-2000-0001", reason = "Never called", until = 2000-12-31 }}]
"""


def what_is_sent(listing: Listing) -> list[str]:
    """Lines that name every package that a fetch will ask about, and count the others."""
    settings, entries = listing.settings, [each.entry for each in listing.dependencies]
    sent = [each.entry for each in listing.looked_up]
    names = list(dict.fromkeys(entry.name for entry in sent))
    lines = ["Fetching will send no name anywhere."]
    if sent:
        indexes = sorted({masked(index) for entry in sent for index in entry.indexes})
        lines = [
            f"Fetching will send {plural(len(names), 'name')} to deps.dev "
            f"({settings.packages_api}) and OSV ({settings.advisories_api}): {', '.join(names)}.",
            f"Their index is taken to be public: {some(indexes)}. "
            "List any private name under exclude before you fetch.",
            "It will then ask github.com and gitlab.com for the direct ones' tickets.",
        ]
    # A package can be in the file twice, and its name goes out if either entry is looked up.
    asked = {(entry.ecosystem, entry.name) for entry in sent}
    unsent = [entry for entry in entries if (entry.ecosystem, entry.name) not in asked]
    for reason, count in Counter(each.skipped for each in unsent if each.skipped).items():
        held = [entry for entry in unsent if entry.skipped is reason]
        line = f"Not sent ({count:,}): {some((entry.name for entry in held), 5)}. {reason}"
        if reason in (SkipReason.OTHER_INDEX, SkipReason.UNKNOWN_INDEX):
            line += (
                f": {some(sorted({masked(index) for entry in held for index in entry.indexes}))}"
            )
        lines.append(f"{line}.")
    return lines
