"""Compare: the model beside what desks do."""

import dash

from fxmm_core.dashboard.controls.fields import lab_page, panel, run_options
from fxmm_core.dashboard.page.page import LabPage
from fxmm_core.figures.studies.comparison import comparison_board

dash.register_page(__name__, path="/compare", name="Compare", title="Compare · fxmm", order=3)
layout = lab_page(
    "compare",
    "Is the model better than what a desk does today?",
    LabPage(
        lambda asked: [asked.request("compare")],
        lambda asked, reports: comparison_board(reports["compare"], asked.style.theme),
    ),
    run_options,
    panel("gaps", 6),
    panel("map", 6),
    *(panel(name, 12) for name in ("policies", "rules", "settings")),
)
