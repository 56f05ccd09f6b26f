"""Read a method's ``tune_on``, and refuse a choice that would flatter it or could not be made."""

from causev import InputError

from ..plan import Plan, Tuning

#: In place of scenarios: each real data set gets the setting that is best on the other sets.
OTHER_SETS = "other-sets"


def add_tuning(plan: Plan, settings: list[str], scenarios: list[str]) -> None:
    """Add the choice among some `settings` of a method to a plan."""
    name = settings[0].partition("[")[0]
    if any(tuning.name == name for tuning in plan.tunings):
        raise InputError(f"{name} is tuned twice. Give one of the two a label.")
    if len(settings) < 2:
        raise InputError(
            f"{name} has 'tune_on' but only one setting. Give one of its options a list of values."
        )
    leave_out = scenarios == [OTHER_SETS]
    if leave_out:
        scenarios = [label for label, scenario in plan.scenarios.items() if scenario.pairs]
    usable = [
        label
        for label in scenarios
        if not plan.scenarios[label].null and all(plan.applies(s, label) for s in settings)
    ]
    if leave_out and (not usable or any(set(usable) <= set(plan.same_data(s)) for s in usable)):
        raise InputError(
            f"Tuning {name} on '{OTHER_SETS}' needs two real data sets to which it applies, and "
            "which have no variable in common. Add some, or name the scenarios to tune on."
        )
    if not usable:
        reasons = " ".join(plan.left_out)
        raise InputError(
            f"{name} cannot be tuned there. Name a scenario that has a true direction, and all "
            f"that the method needs. {reasons}".strip()
        )
    plan.tunings.append(Tuning(name, settings, usable, leave_out))
    if {k for k, s in plan.scenarios.items() if not s.null} <= plan.used_for_tuning:
        raise InputError(
            f"Tuning {name} leaves no scenario to rank on. Add one that has no data in common with "
            f"those in 'tune_on', or for real data sets use tune_on = '{OTHER_SETS}'."
        )
