"""What the dashboard says of a run whose scenario it cannot use."""

import pytest

from paretorisk import Dispatch, InputWarning, Plan, Route, Run
from paretorisk.dashboards.session.library import Library
from tests.folders import SMALL


def test_the_one_given_scenario_is_said_not_to_fit():
    """Else a user who has passed --scenario would only be told to pass it."""
    plan = Plan(cost=1, max_risk=1, total_risk=1, dispatches=(Dispatch(Route("other", ("a",)), 1, 1.0),))
    with pytest.warns(InputWarning, match="it has no shipment 'other'"):
        Library([Run(status="complete", plans=(plan,))], [SMALL])
