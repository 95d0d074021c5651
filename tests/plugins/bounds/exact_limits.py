"""The limits by their definitions, with no saddle-point approximation. `snr` is 1 / sigma^2."""

import math

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp


def meta_converse(n, k, snr, rho):
    """The most, over g, of E[min(1, exp(g - j))] - exp(g) / 2^k, by inverting the Laplace transform.

    j = log W(y|x) / Q(y), where Q is the output distribution of parameter rho; 0 achieves capacity.
    """
    amplitude = math.sqrt(snr)
    y = np.arange(-amplitude - 8, amplitude + 8, 0.04)
    sent, other = (-((y - x) ** 2) / 2 for x in (amplitude, -amplitude))
    output = (1 + rho) * np.logaddexp(sent / (1 + rho), other / (1 + rho))
    sent, output = sent - logsumexp(sent), output - logsumexp(output)
    j = sent - output

    def log_transform(s):
        return n * logsumexp(sent - s * j)

    # Any line between the poles at 0 and 1 will do. This one keeps cancellation small.
    s = minimize_scalar(
        lambda s: log_transform(s) + s * k * math.log(2) - math.log(s * (1 - s)), bounds=(0, 1)
    ).x
    tilted = np.exp(sent - s * j - log_transform(s) / n)
    spread = math.sqrt(n * tilted @ (j - tilted @ j) ** 2)
    step = 2 * math.pi / (12 * spread + 30 / min(s, 1 - s))
    t = np.arange(step / 2, 25 / spread, step)
    terms = (np.exp(-1j * np.outer(t, j)) @ tilted) ** n / ((s + 1j * t) * (1 - s - 1j * t))
    g = k * math.log(2) - np.arange(0, 36, 0.05)
    capped = np.exp(s * g + log_transform(s)) * (np.exp(1j * np.outer(g, t)) @ terms).real * step / math.pi
    return np.max(capped - np.exp(g - k * math.log(2)))


def random_coding_union(n, k, snr, frames, boost=1.0, levels=200):
    """E[min(1, (2^k - 1) Pr{a random word beats the sent one})] by Monte Carlo, and its standard error.

    A tie counts half. Some symbols are drawn around 0, more as `boost` grows, and the weights undo that.
    """
    rng, amplitude = np.random.default_rng(0), math.sqrt(snr)
    faded = boost / (1 + math.exp(snr / 2))
    y = rng.normal(amplitude * (rng.random((frames, n)) > faded))
    weights = 1 / np.prod(1 - faded + faded * np.exp(snr / 2 - amplitude * y), axis=1)

    # A word costs the sum of |y| where it differs from the hard decisions. Count the words by cost, in
    # units that put the sent word near `levels`.
    sent_cost = np.maximum(-y, 0).sum(axis=1, keepdims=True)
    costs = np.rint(np.minimum(abs(y) * levels / np.maximum(sent_cost, 1e-9), 2 * levels)).astype(int)
    samples = np.empty(frames)
    for frame, row in enumerate(costs):
        most = row[y[frame] < 0].sum()
        words = np.zeros(most + 1)
        words[0] = 1
        for cost in row[row <= most].tolist():
            words[cost:] += words[: most + 1 - cost].copy()
        samples[frame] = min(1, (2.0**k - 1) * (words.sum() - words[-1] / 2) / 2.0**n)
    samples *= weights
    return samples.mean(), samples.std() / math.sqrt(frames)
