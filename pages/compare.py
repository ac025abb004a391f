"""Compare: the model beside what desks do."""

from fxmm_core.dashboard.controls.fields import panel, run_options
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.figures.studies.comparison import comparison_board

page = Page(
    name="compare",
    lead="Is the model better than what a desk does today?",
    tasks=lambda inputs: [inputs.study("compare")],
    result=lambda inputs: comparison_board(inputs.results["compare"], inputs.theme),
    options=run_options,
    panels=[
        panel("gaps", 6),
        panel("map", 6),
        *(panel(name, 12) for name in ("policies", "rules", "settings")),
    ],
    saves_result=True,
)
register_page(__name__, page)
