"""A tour of bugcast from Python. Run it as a script, or cell by cell in an editor that knows `# %%`.

It needs pandas, and no data of your own.
"""

# %% Simulate a tracker. With a real one, start from pandas.read_csv("export.csv", dtype=str).
import matplotlib.pyplot as plt

import bugcast
import bugcast_simulator

run = bugcast_simulator.simulate(model="delayed-s", params={"a": 300, "b": 0.04}, days=120, seed=3)
issues = run.to_frame()
data = bugcast.read(issues, as_of="2024-04-01")

# %% Rank some models, and look at the best.
fits = bugcast.compare(data, ["goel-okumoto", "delayed-s", "weibull"])
print(fits)
best = fits[0]
print(best.to_frame())

figure, axes = plt.subplots(2, 2, figsize=(11, 8), layout="constrained")
best.plot(axes[0, 0])
best.plot(axes[0, 1], kind="intensity")

# %% Forecast, and hold a policy against the forecast.
ahead = bugcast.outlook(data, ["goel-okumoto", "delayed-s", "weibull"])
print(ahead)
ahead.reported("4w").plot(axes[1, 0])

state = ahead.readiness(max_failures=20, ship_on="2024-04-20")
print(state, f"The chance for the ship date is {state.ship_chance:.0%}.")
state.plot(axes[1, 1])

# %% See how such forecasts would have done, and how well a model recovers a known truth.
print(bugcast.backtest(data, "2w", ["goel-okumoto", "delayed-s"]))
print(bugcast_simulator.validate("goel-okumoto", "goel-okumoto", replications=5))

plt.show()
