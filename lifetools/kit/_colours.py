"""The colours and marks of the library's plots, for an explorer to use too."""

from ..plot._style import (
    BLUE as BLUE,
    GREEN as GREEN,
    GREY as GREY,
    INK as INK,
    MARKERS as MARKERS,
    ORANGE as ORANGE,
    PURPLE as PURPLE,
    SKY as SKY,
    look as look,
    plain as plain,
)
