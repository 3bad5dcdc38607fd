"""Everything that is wrong with a scenario, or would keep it from having a plan, without solving it."""

from paretorisk.errors import InputError
from paretorisk.files.atomic import StrPath
from paretorisk.files.findings import Findings
from paretorisk.files.sizes import bulk_allocation
from paretorisk.io.scenario_reader import read_scenario
from paretorisk.results import CheckReport
from paretorisk.scenario import Scenario
from paretorisk.validation.delivery import undeliverable
from paretorisk.validation.fields import Source
from paretorisk.validation.rules import inspect_scenario


def check(scenario: Scenario | StrPath) -> CheckReport:
    """Find all of a scenario's problems at once. They are returned, not raised."""
    findings = Findings()
    if isinstance(scenario, Scenario):
        inspect_scenario(scenario, findings)
        shipments, roads_known = Source("shipments"), not findings.errors
    else:
        try:
            scenario, sources = read_scenario(scenario, findings)
        except InputError as error:
            return CheckReport(errors=error.problems)
        shipments = sources["shipments"]
        roads_known = all(error.file != sources["links"].name for error in findings.errors)
    with bulk_allocation():
        infeasible = tuple(undeliverable(scenario, shipments)) if roads_known else ()
    return CheckReport(
        errors=tuple(findings.errors),
        warnings=tuple(findings.doubts),
        infeasible=infeasible,
        scenario=None if findings.errors else scenario,
    )
