"""The published formulas, word for word, in mpmath: an oracle that shares no code with the product."""

import mpmath as mp
from mpmath import exp, log

import bugcast

# Each gives (G, 1 - G), so that neither tail needs a subtraction.
STANDARD = {
    "normal": lambda x: (mp.ncdf(x), mp.ncdf(-x)),
    "logistic": lambda x: (1 / (1 + exp(-x)), 1 / (1 + exp(x))),
    "gumbel-max": lambda x: (exp(-exp(-x)), -mp.expm1(-exp(-x))),
    "gumbel-min": lambda x: (-mp.expm1(-exp(x)), exp(-exp(x))),
}


def truncated(tails):
    def distribution(t, mu, sigma):
        (below_0, above_0), (below, above) = tails(-mu / sigma), tails((t - mu) / sigma)
        return (below - below_0 if below < 0.5 else above_0 - above) / above_0, above / above_0

    return distribution


def logged(tails):
    return lambda t, mu, sigma: tails((log(t) - mu) / sigma)


def gamma(t, shape, rate):
    upper = mp.gammainc(shape, rate * t, regularized=True)
    return (1 - upper if upper < 0.5 else mp.gammainc(shape, 0, rate * t, regularized=True)), upper


def finite(distribution):
    return lambda t, omega, **shape: omega * distribution(t, **shape)[0]


def infinite(distribution):
    def mean(t, **shape):
        below, above = distribution(t, **shape)
        return -mp.log1p(-below) if below < 0.5 else -log(above)

    return mean


MEANS = {
    "goel-okumoto": lambda t, a, b: a * (1 - exp(-b * t)),
    "gamma": finite(gamma),
    "pareto": lambda t, omega, k, s: omega * (1 - (s / (s + t)) ** k),
    "weibull": finite(logged(STANDARD["gumbel-min"])),
    "truncated-gumbel-min": finite(truncated(STANDARD["gumbel-min"])),
    "homogeneous-poisson": lambda t, rate: rate * t,
    "infinite-gamma": infinite(gamma),
    "musa-okumoto": lambda t, k, s: -k * log(s / (s + t)),
    "cox-lewis": lambda t, rate, v: rate * (exp(v * t) - 1) / v,
    "power-law": lambda t, a, b: a * t**b,
}
for name in ("normal", "logistic", "gumbel-max"):
    for form, shape in (("truncated", truncated), ("log", logged)):
        MEANS[f"{form}-{name}"] = finite(shape(STANDARD[name]))
        MEANS[f"infinite-{form}-{name}"] = infinite(shape(STANDARD[name]))


def curve(fit):
    params = {name: mp.mpf(value) for name, value in fit.params.items()}
    return lambda t: MEANS[fit.model.id](mp.mpf(t), **params)


def log_likelihood(fit, digits=60):
    """The log-likelihood of a fit's reported parameters."""
    data = fit.data
    with mp.workdps(digits):
        mean = curve(fit)
        if isinstance(data, bugcast.FailureTimes):
            step = mp.mpf(10) ** (-digits // 4)
            terms = [log((mean(t * (1 + step)) - mean(t)) / (t * step)) for t in map(mp.mpf, data.times)]
        else:
            intervals = zip(data.counts, [0, *data.ends], data.ends, strict=False)
            terms = [
                int(count) * log(mean(end) - (mean(start) if start else 0)) - mp.loggamma(count + 1)
                for count, start, end in intervals
                if count
            ]
        return float(mp.fsum(terms) - mean(data.end))
