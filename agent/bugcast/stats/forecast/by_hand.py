"""Every number of the outlook that is set by hand, with its reason. constants.json has the learnt ones.

Times are days, unless a name says spans. Grids and guards against overflow stay where they are used.
"""

FUTURES = 1000
"""With so many, a chance is known to about a point and a half."""
HALF = 0.5
"""Added to a count before a ratio or a log is taken, as Jeffreys's prior would."""

# The growth curves.
BINS = 20
"""The curves are weighed on so many stretches, which is enough to show a shape and too few to show bursts."""
BINS_OF_POISSON = 2
"""The dispersion starts as if from so many bins of a Poisson process, so a short stream cannot set it."""
TWINS_WITHIN = 0.002
"""Two curves whose counts differ by less than this share in every bin are one curve, and vote once."""
NEGLIGIBLE_WEIGHT = 0.001
LEAST_CURVE_RATE = 0.01
STEEPEST_RISE = 30
"""A curve's rate in a span is held between that least one and this many times the recent one. A curve that
vanished or exploded would otherwise drown the others, however small its weight."""

# The signs of arrivals.
USUAL_SPAN = 56
"""The unit of time of a release. Real releases rise and fade over a few of these."""
SPANS_IN_DATED_DATA, SPANS_IN_UNDATED_DATA = 3, 5
"""Other data is divided into at least so many spans, so that each rate below has something to average."""
FEW = 0.3
"""Added to the failures in a span before their log is taken, so that a silence is not infinitely quiet."""
HALF_LIVES_IN_SPANS = {"burst": 0.1, "fast": 0.25, "slow": 1, "long": 3}
"""Each is about three times the last, so that the differences of their rates say different things."""
SHORTEST_SILENCE, SHORTEST_AGE = 0.05, 0.1
"""In spans. They are added before logs are taken, since a few days more or less say nothing."""
START_SHARE = 0.1
"""A stream's age counts from this share of its failures, since its first few may be strays."""
LEAST_DISAGREEMENT = 0.1
"""Curves that agree more closely than this, in logs, are no more likely to be right."""
YEAR, YEARS_BACK, YOUNGEST_SEASON = 364, 3, 182
"""A year of whole weeks. Habits change within a few, and a project's first half year has no season."""
FEW_IN_A_SEASON = 8
"""Added to both counts of a season's ratio, so that a small project shows none."""
DEEPEST_LULL = -0.7
"""In logs. A project in a lull recovers, but one that has all but stopped does not recover faster for it."""
LEAST_OWN_FAILURES, SMALLEST_SHARE = 0.2, -5
"""They keep the log of a release's share of its project finite."""

# The course of the recent rates, in spans.
SOON, LATER, LAST = 2 / 3, 4, 8
"""The rate changes on three scales: within weeks, within a year, and as a power of the time after that."""
REACH = 4
"""A curve's drift and doubt grow as ln(1 + REACH * time ahead / time observed)."""

# A release's siblings.
PROJECT_FAST, PROJECT_USUAL = 14, 112
"""The half-lives of the project's rate of late, and of its usual rate."""
ESTABLISHED = 10
"""A sibling's age counts from this failure, since its first few may be strays from long before."""
SIBLING_AGES = (0, 14, 28, 56, 84, 126, 182, 266, 364, 546, 728, 1092)
SIBLING_WINDOWS = {"held_soon": (0, 56, -0.3), "held_later": (182, 364, -1.8)}
"""From each of those ages, a sibling is watched from one day to another. The third number is the log of the
rate there over the rate before, as releases usually go."""
SIBLING_RATE_HALF_LIFE, SIBLING_MEMORY = 28, 730
BUSY_RATE = 0.2
"""A sibling with fewer failures a day than this says little about how a busy one fades."""
USUAL_COURSE_COUNTS_AS = 2
"""In windows that were seen in full, so that one sibling already says much."""

# A tracker's own misses.
PERIOD, PERIODS = 28, 26
"""Forecasts are replayed at the usual horizon, over the last two years."""
FADING_OF_PERIODS = 0.6
"""The weight of each earlier period in a replayed forecast, against that of the next."""
CHANCE_OF_A_MISS = 1.25
"""Chance alone gives a log of a count the variance 1 / count, and its forecast adds a quarter."""
MEMORY_OF_MISSES = 0.95
"""A miss counts half after a year, since teams change."""
USUAL_MISS_COUNTS_AS = 1.5
"""In busy periods. A project's own misses take over within a few months."""
USUAL_MISS_OF_ARRIVALS, USUAL_MISS_OF_CLOSINGS = 0.3, 0.6
"""The standard deviations of the log of a miss that a tracker is taken to have before it has any."""

# Closings.
AGES = (0, 1, 3, 7, 14, 28, 56, 112, 224, 448, 896)
"""Where the bands of age begin. They double, since a bug's chance of being closed falls about as 1 / age."""
TYPICAL_OLDEST_AGE = 1400
USUAL_CLOSING, USUAL_DELAY = 0.25, 2
"""The usual hazard is USUAL_CLOSING / (age + USUAL_DELAY). A tracker's own closings soon replace it."""
LATELY, LONG = 28, 182
"""The half-lives of a team's pace of late, and of its habits."""
LIKENESS_OF_BANDS = 0.6
"""A band's closings count for this much in the next, since a set of bugs is seldom quick at one age alone."""
FEW_CLOSINGS = 3
"""Added to the closings that came and to those that were due, so that a handful change little."""
BUSY_DAY, TIMES_A_BUSY_DAY, FEWEST_IN_A_SWEEP = 0.9, 3, 5
"""A day's closings beyond so many times this quantile of the days with any are a sweep."""

# The mix of severities.
MIX_HALF_LIFE = 91
MOST_IN_A_MIX, FEWEST_IN_A_MIX = 150, 10
"""The mix drifts, so it is never known better than from so many failures, nor worse than from so few."""
UNSEEN = 0.3
"""Added to each count, since even a severity that has not come yet may come."""

# A team that works through a queue.
QUEUE_HALF_LIFE = 91
QUEUE_DRIFT = 0.02
"""How far the log of a steady pace may still move."""
USUAL_NEGLECT, QUEUE_NEGLECT = (1.9, 0.8), (-0.2, 0.5)
"""The mean and the spread of the log of young bugs' hazard over old ones', on real trackers and in queues."""
QUEUE_ODDS = 0.2
"""Few real teams work so."""

# The forecast that will be made on a later day.
LEARNING_SPANS = 0.3
"""How long a forecast takes to notice the true level of arrivals, and to forget a lucky spell."""
FOLLOWING = 0.75
"""A forecast leans toward what is usual, so it follows only this share of its own future's departure."""
SWAY = 0.3
"""How far the log of a forecast strays from the truth, as a share of how far today's may be from it."""
SPELLS_SEEN, FEW_SEEN = 3, 2
"""It also strays by the chance in the failures of so many times of learning, with a few added."""

# A launch.
FIRST_DAYS = 28
"""Its level is that of the failures in the usual horizon."""
RECENT_DAYS, TRAFFIC_DAYS = 42, 91
"""A release's last weeks of testing, and a stretch in which even a small project has some failures."""
LONGEST_LEAD = 28
"""A release is set beside its predecessors as they stood at most so many days before shipping. The weights
are learnt up to there. Much earlier, their testing may not have begun, and any release would look busy."""
MOST_OF_A_KIND = 8
"""Older predecessors would have next to no weight."""
FAR = 6
"""In variances: the squared distance from the usual at which its pull is halved. Real projects seldom lie so
far out that this could be learnt, but a team that always does must be believed."""
LAUNCH_TAILS, LAUNCH_SHAPE = 6, 30
"""The degrees of freedom of the level, since a launch now and then goes far worse than any before it; and
the shape of a gamma factor that smooths the distribution between its nodes."""
USUAL_LAUNCH_COUNTS_AS = 10
"""In failures: how many the predecessors need before their own course outweighs the usual one."""
