"""What the shared tests need to know of lesson 16."""

GESTURES = {
    "fatigue_limit": ("σ at 80 ksi", 1, (80, 1), {"low": 1}),
}
