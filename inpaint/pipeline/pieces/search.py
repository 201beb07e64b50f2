"""Keeping what the finders found, since that can take as long as the repair."""

from pathlib import Path

from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.masks.planning import search
from inpaint.media.subject import Subject
from inpaint.pipeline.checkpoint import Checkpoints, Note
from inpaint.plan.marks import Findings
from inpaint.plan.plan import Plan
from inpaint.plan.read import read_plan
from inpaint.plan.write import write_plan

_ENTRY, _PLAN = "search", "plan.json"


def kept_search(checkpoints: Checkpoints, subject: Subject, options: Options, callback: Callback) -> Findings:
    """From the checkpoints, or else made and put there."""
    if (note := checkpoints.get(_ENTRY)) is not None:
        return Findings(
            read_plan(checkpoints.folder / _ENTRY / _PLAN, subject).marks, tuple(note["warnings"])
        )
    findings = search(subject, options, callback)

    def write(folder: Path) -> Note:
        write_plan(folder / _PLAN, Plan(findings.marks), subject)
        return {"warnings": findings.warnings}

    checkpoints.put(_ENTRY, write)
    return findings
