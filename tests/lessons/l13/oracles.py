"""What the shared tests need to know of lesson 13."""

GESTURES = {
    "coverage": ("End of the test", 0, (0.4, 90), {"censored": 85}),  # exp(-0.4²) = 0.85
}
