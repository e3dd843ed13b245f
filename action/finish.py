"""The last step: attach the PDF to a release, and decide whether the action fails."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from runner import annotate, get_flag, get_input, plain_log, run_step

from reportgen.errors import InputError


def main() -> int:
    incomplete = "true" in (os.environ["FETCH_FAILED"], os.environ["BUILD_FAILED"])
    if tag := get_input("release-tag"):
        if incomplete:
            cause = "the PDF was not uploaded, as a project could not be fetched or built"
            raise InputError("input release-tag", cause, "Mend the errors above.")
        upload(tag, get_input("release-asset"), os.environ["PDF"])
    if incomplete and get_flag("fail-on-errors"):
        annotate("error", [("reportgen", "A project could not be fetched or built.")])
        return 2
    # Gates that pass on an old snapshot say nothing about today.
    if get_flag("fail-on-gates") and (incomplete or os.environ["GATES"] not in ("passed", "none")):
        annotate("error", [("reportgen", "A gate failed or could not be evaluated.")])
        return 1
    return 0


def upload(tag: str, name: str, pdf: str) -> None:
    if tag.startswith("-"):
        raise InputError("input release-tag", "gh would take it for an option", "Rename the tag.")
    # gh reads # as the start of a label, and * or [ as a pattern.
    if not re.fullmatch(r"\w[\w.+ -]*", name):
        remedy = "Use letters, digits, spaces and . _ + -."
        raise InputError("input release-asset", f"{name!r} is not a plain file name", remedy)
    if not pdf:
        raise InputError("input release-tag", "no PDF was built", "Add pdf to formats.")
    if not shutil.which("gh"):
        raise InputError("input release-tag", "gh is not installed", "Install the GitHub CLI.")
    host = os.environ["GITHUB_SERVER_URL"].split("://")[-1]
    environ = os.environ | {
        "GH_HOST": host,
        "GH_REPO": os.environ["GITHUB_REPOSITORY"],
        "GH_ENTERPRISE_TOKEN": os.environ["GH_TOKEN"],  # what gh reads on Enterprise Server
    }
    with tempfile.TemporaryDirectory() as folder, plain_log():
        asset = shutil.copyfile(pdf, Path(folder, name))
        command = ["gh", "release", "upload", tag, str(asset), "--clobber"]
        status = subprocess.call(command, env=environ, stderr=subprocess.STDOUT)
    if status != 0:
        remedy = (
            "The release must exist and the job needs contents: write. "
            "An immutable release takes uploads only while it is a draft."
        )
        raise InputError(f"release {tag}", "the PDF could not be uploaded", remedy)


if __name__ == "__main__":
    run_step(main)
