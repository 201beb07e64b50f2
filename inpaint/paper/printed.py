"""The figures printed in the paper's tables."""

from dataclasses import dataclass, replace

from inpaint.paper.problems import PICTURE_ROWS, TABLE_ROWS, Case


@dataclass(frozen=True)
class Printed:
    iterations: int | None = None
    relative_error: float | None = None
    nrmse: float | None = None


# One value for each of TABLE_ROWS.
_TABLE_1_ITERATIONS = {
    "ihtr": (30, 82, 31, 90, 37, 37),
    "iht": (41, 93, 38, 96, 45, 41),
    "fp-lrtc": (105, 520, 105, 520, 210, 135),
    "tensor-hc": (66, 49, 35, 50, 36, 43),
    "adm-tr": (216, 410, 206, 456, 219, 228),
    "horpca": (60, 127, 57, 143, 65, 64),
    "nway": (31, 68, 26, 62, 24, 29),
}
_TABLE_1_ERRORS = {"nway-ie": (8.3e-2, 2.5e-2, 2.2e-2, 3.6e-2, 2.1e-2, 1.6e-2)}
_TABLE_2_NRMSE = {
    "ihtr": (2.16e-3, 2.77e-3, 2.89e-3, 2.04e-3, 2.68e-3, 1.52e-3),
    "iht": (3.71e-3, 3.06e-3, 3.22e-3, 2.00e-3, 2.26e-3, 1.21e-3),
    "fp-lrtc": (5.33e-3, 1.19e-2, 7.26e-3, 1.45e-2, 8.31e-3, 6.06e-3),
    "tensor-hc": (9.22e-3, 8.88e-3, 9.64e-3, 9.74e-3, 9.81e-3, 8.50e-3),
    "adm-tr": (5.24e-3, 1.20e-2, 6.82e-3, 1.47e-2, 8.01e-3, 5.76e-3),
    "horpca": (5.63e-3, 1.19e-2, 6.81e-2, 1.46e-2, 7.98e-3, 5.99e-3),  # the third is as printed
    "nway": (1.24e-3, 1.70e-3, 1.34e-3, 8.06e-4, 5.80e-4, 1.20e-4),
    "nway-ie": (3.81e-3, 2.03e-3, 1.49e-3, 1.21e-3, 9.20e-4, 2.32e-4),
}
# One for each of PICTURE_ROWS.
_TABLE_3 = {
    "ihtr": (Printed(187, 1.06e-7), Printed(1733, 5.02e-7)),
    "iht": (Printed(665, 6.40e-8), Printed(5000, 7.24e-4)),
    "fp-lrtc": (Printed(1040, 5.17e-7), Printed(1040, 5.40e-2)),
    "tensor-hc": (Printed(144, 1.81e-7), Printed(775, 4.58e-2)),
    "horpca": (Printed(138, 3.33e-7), Printed(1000, 4.55e-2)),
    "nway": (Printed(107, 4.72e-7), Printed(618, 1.34e-4)),
}


def printed(case: Case, name: str) -> Printed:
    """What the paper gives for the method ``name`` on ``case``, which may be nothing."""
    if case in PICTURE_ROWS and name in _TABLE_3:
        return _TABLE_3[name][PICTURE_ROWS.index(case)]
    if (clean := replace(case, noisy=False)) not in TABLE_ROWS:
        return Printed()
    row, blank = TABLE_ROWS.index(clean), (None,) * len(TABLE_ROWS)
    if case.noisy:
        return Printed(nrmse=_TABLE_2_NRMSE.get(name, blank)[row])
    return Printed(_TABLE_1_ITERATIONS.get(name, blank)[row], _TABLE_1_ERRORS.get(name, blank)[row])
