"""The published formulas, word for word, in mpmath: an oracle that shares no code with the product."""

from functools import cache

import mpmath as mp
from mpmath import exp, log

import bugcast


def normal(x):
    smaller = mp.ncdf(-abs(x))  # It is at most a half, so taking it from 1 loses no digits.
    return (smaller, 1 - smaller) if x < 0 else (1 - smaller, smaller)


# Each gives (G, 1 - G), so that a small tail never comes from a subtraction.
STANDARD = {
    "normal": normal,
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

DISTRIBUTION_MODELS = tuple(MEANS)


def decay(b, t):
    return exp(-b * t)


def pham_dependent_2(t, alpha, gamma, t0, m0):
    g = exp(-gamma * (t - t0))
    return m0 * (gamma * t + 1) / (gamma * t0 + 1) * g + alpha * (gamma * t + 1) * (
        gamma * t - 1 + (1 - gamma * t0) * g
    )


def lag(t, b, other):
    return t * decay(b, t) if b == other else (decay(other, t) - decay(b, t)) / (b - other)


MEANS |= {
    "hossain-dahiya": lambda t, a, b, c: log((exp(a) - c) / (exp(a * decay(b, t)) - c)),
    "delayed-s": lambda t, a, b: a * (1 - (1 + b * t) * decay(b, t)),
    "inflection-s": lambda t, a, b, beta: a * (1 - decay(b, t)) / (1 + beta * decay(b, t)),
    "zhang-teng-pham": lambda t, a, b, alpha, beta, c, p: (
        a / (p - beta) * (1 - ((1 + alpha) * decay(b, t) / (1 + alpha * decay(b, t))) ** (c / b * (p - beta)))
    ),
    "yamada-exponential": lambda t, a, alpha, beta, gamma: (
        a * (1 - exp(-gamma * alpha * (1 - decay(beta, t))))
    ),
    "yamada-rayleigh": lambda t, a, alpha, beta, gamma: (
        a * (1 - exp(-gamma * alpha * (1 - decay(beta, t * t / 2))))
    ),
    "yamada-imperfect-1": lambda t, a, b, alpha: a * b / (alpha + b) * (exp(alpha * t) - decay(b, t)),
    "yamada-imperfect-2": lambda t, a, b, alpha: a * (1 - decay(b, t)) * (1 - alpha / b) + alpha * a * t,
    "pham-zhang": lambda t, a, b, alpha, beta, c: (
        ((c + a) * (1 - decay(b, t)) - a * b * lag(t, b, alpha)) / (1 + beta * decay(b, t))
    ),
    "pham-nordmann-zhang": lambda t, a, b, alpha, beta: (
        (a * (1 - decay(b, t)) * (1 - alpha / b) + alpha * a * t) / (1 + beta * decay(b, t))
    ),
    "teng-pham": lambda t, a, b, alpha, beta, c, p, q: (
        a / (p - q) * (1 - (beta / (beta + (p - q) * log((c + exp(b * t)) / (c + 1)))) ** alpha)
    ),
    "kapur": lambda t, a, b, alpha, p: (
        a / (1 - alpha) * (1 - ((1 + b * t + (b * t) ** 2 / 2) * decay(b, t)) ** (p * (1 - alpha)))
    ),
    "roy-mahapatra-dey": lambda t, a, b, alpha, beta: a * alpha * (1 - decay(b, t)) - a * b * lag(t, b, beta),
    "pham-ifd": lambda t, a, b, d: a * (1 - decay(b, t)) * (1 + (b + d) * t + b * d * t * t),
    "vtub": lambda t, N, a, b, alpha, beta, unit=1: (
        N * (1 - (beta / (beta + a ** ((t / unit) ** b) - 1)) ** alpha)
    ),
    "testing-coverage": lambda t, N, a, b, alpha, beta: N * (1 - (beta / (beta + (a * t) ** b)) ** alpha),
    "three-parameter": lambda t, N, a, b, c, beta: (
        N * (1 - beta / (beta - a / b * log((1 + c) * decay(b, t) / (1 + c * decay(b, t)))))
    ),
    "pham-dependent-1": lambda t, alpha, beta: alpha * (1 + beta * t) * (beta * t + decay(beta, t) - 1),
    "pham-dependent-2": pham_dependent_2,
    "lee-dependent": lambda t, a, b, c, h, unit=1: (
        a / (1 + a / h * ((b + c) / (c + b * exp(b * t / unit))) ** (a / b))
    ),
    "kim-dependent": lambda t, a, b, c, h: a / (1 + a / h * ((1 + c) / (c + exp(b * t))) ** a),
    "lee-uncertain-dependent": lambda t, N, b, alpha, beta: (
        N * (1 - beta / (alpha + b * t - log(b * t + 1))) ** alpha
    ),
    "generalized-exponential": lambda t, a, b, alpha: a * (1 - decay(b, t)) ** alpha,
}


def curve(fit):
    params = {name: mp.mpf(value) for name, value in fit.params.items()}
    return lambda t: MEANS[fit.model.id](mp.mpf(t), **params)


def log_likelihood(fit, digits=120):
    """The log-likelihood of a fit's reported parameters."""
    data = fit.data
    with mp.workdps(digits):
        mean = cache(curve(fit))  # Each interval starts where the last one ended, and times may be tied.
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
