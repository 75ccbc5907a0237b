"""What the shared tests need to know of lesson 03."""

GESTURES = {
    "beat_the_optimiser": ("Raise the line", 0, (2.5, 155 - 2.5 * 27.5), {"intercept": 155, "slope": -27.5}),
}
