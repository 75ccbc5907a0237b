"""What the shared tests need to know of lesson 12."""

GESTURES = {
    "operating_point": ("Your point", 0, (60, 10), {"temperature": 60, "voltage": 10}),
}
