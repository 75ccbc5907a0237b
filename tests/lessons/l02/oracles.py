"""What the shared tests need to know of lesson 02."""

import numpy as np

import lifetools as lt

GESTURES = {
    "likelihood_term": ("Entry", 0, (500, 1.5), {"entry": 500}),
    "observation_window": ("The window closes", 0, (2000, 4), {"closes": 2000}),
}


def likelihood_terms(mean, stop, a, b, entry, t):
    life = lt.Lifetimes(lower=[stop, a, t], upper=[None, b, t], entry=[None, None, entry])
    return lt.regress(life, dist="exponential").loglik_terms([np.log(mean)])


def exponential_mean(time, failed):
    return lt.regress(lt.Lifetimes(time=time, failed=failed), dist="exponential").mean().iloc[0, :2]
