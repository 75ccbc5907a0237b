"""What the shared tests need to know of lesson 17."""

GESTURES = {
    "immortal_time": ("Mean wait", 0, (200, 0), {"wait": 200}),
}
