"""`exact explain` beside `exact worst`, on each named method."""
import json

from timing import Score, side_by_side

NAMES = ["gd", "heavy-ball --momentum 0.5", "nesterov", "item", "itemw", "itemw-common", "lemniscate", "ogm", "ogm-g",
         "silver", "silver-strong --q 0.01", "triple-momentum --q 0.01", "ista", "fista", "pogm", "optista",
         "prox-item"]


def measure(exact: str, score: Score) -> None:
    for case in (f"{name} --N {n}" for name in NAMES for n in (5, 20)):
        commands = ([exact, command, *case.split(), "--format", "json"] for command in ("explain", "worst"))
        mine, plain = side_by_side(*commands, seconds=0)
        why = json.loads(mine.output)
        count = len(why["multipliers"]) + len(why.get("prox_multipliers", []))
        score.report(f"explain {case}, {count} multipliers, dimension {why['dimension']}", mine.seconds,
                     round(max(2, 30 * plain.seconds), 1), " s")
