"""A plan and its targets as a Python script that needs only OpenSeesPy."""

import inspect
import textwrap
from collections.abc import Sequence

from colfrag.analysis.solver import bundled_libraries, stepping
from colfrag.analysis.solver.stepping import Command, Plan

_MAIN = """
if __name__ == "__main__":
    preload_bundled_libraries()
    import openseespy.opensees as ops

    rows, reason = follow(ops, PLAN, TARGETS_MM)
    print("displacement_mm,effective_force_kn")
    for row in rows:
        print(f"{row[0]!r},{row[1]!r}")
    sys.exit(reason and f"The run stopped: {reason}")
"""


def stand_alone_script(heading: str, plan: Plan, targets_mm: Sequence[float]) -> str:
    """Return a script that prints the curve as CSV. It holds the same stepping code that colfrag runs."""
    # The heading may hold a user's text, which must not be able to end its comment.
    comment = textwrap.fill(heading.encode("unicode_escape").decode(), 108, initial_indent="# ", subsequent_indent="# ")
    sources = [inspect.getsource(module).split('"""', 2)[2].strip() for module in (bundled_libraries, stepping)]
    data = f"""PLAN = Plan(
    build={_listed(plan.build)},
    lateral={_listed(plan.lateral)},
    node={plan.node},
    displacement_scale={plan.displacement_scale!r},
    force_scale={plan.force_scale!r},
    tolerance={plan.tolerance!r},
    gauges={_listed(plan.gauges)},
    release={_listed(plan.release)},
    release_at={plan.release_at!r},
)
TARGETS_MM = [
{textwrap.fill(", ".join(map(repr, targets_mm)), 110, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False)}
]
"""
    return (
        "\n\n\n".join(["# Units are N, mm and MPa. Run with Python 3.11 or later.\n" + "#\n" + comment, *sources, data])
        + _MAIN
    )


def _listed(items: Sequence[Command | stepping.Gauge]) -> str:
    return "[\n" + "".join(f"        {item!r},\n" for item in items) + "    ]"
