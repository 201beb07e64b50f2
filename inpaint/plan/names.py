"""What reading a plan, writing one and naming its files must agree on."""

from pathlib import Path

PLAN_VERSION = 1
PLAN_MARK = ".plan.json"  # follows the input's name, where each file of a batch has its own plan


def archive_beside(plan: Path) -> Path:
    return plan.with_name(f"{plan.name.removesuffix('.json')}.masks.zip")
