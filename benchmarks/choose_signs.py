"""Ranks the outlook's weights by what they are worth to a team that was left out, and prints the best.

Usage: python benchmarks/choose_signs.py DATA COUNT_FOR_ARRIVALS COUNT_FOR_CLOSINGS

Add the candidates to constants.json with the weight 0 first. The teams of the last look are not used.
"""

import common  # noqa: F401 (It limits the threads before numpy loads.)

# isort: split
import json
import sys

from learn_outlook import ARRIVALS, CLOSINGS, all_cases, arrivals_problem, closings_problem, use
from learning import minimise, places_of, pruned
from teams import LAST_LOOK, team_of

from bugcast.stats.forecast.constants import learnt

KEPT_IN_A_ROUND = 0.8

if __name__ == "__main__":
    cases = [pair for pair in all_cases() if team_of(pair[0].group) not in LAST_LOOK]
    for groups, problem_of, count in (
        (ARRIVALS, arrivals_problem, sys.argv[2]),
        (CLOSINGS, closings_problem, sys.argv[3]),
    ):
        problem = problem_of(cases)
        found = minimise(problem, {name: learnt()[name] for name in groups})
        kept = [place for place in places_of(found) if place[2].endswith("misses")]
        while len(places_of(found)) > int(count):
            fewer = max(int(KEPT_IN_A_ROUND * len(places_of(found))), int(count))
            found = minimise(problem, pruned(problem, found, fewer, kept))
        use(found)
        print(json.dumps(found, indent=2))
