"""What the shared tests need to know of lesson 14."""

GESTURES = {
    "planning": ("High level", 0, (240, 100), {"high": 240}),
}
