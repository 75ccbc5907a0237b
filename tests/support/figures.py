"""One check for every figure: text that collides or is cut off, faulty legends, and marks away from their values."""

import itertools
import re
import warnings
from collections import Counter, defaultdict
from contextlib import ExitStack, contextmanager
from unittest import mock

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import Collection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from PIL import Image

import lifetools as lt
from lifetools._common.shell import inner
from lifetools._data.sample import KINDS
from lifetools.kit import Explorer
from lifetools.plot._layout import FittedLayout
from lifetools.plot._style import STYLE, plain
from lifetools.plot._ticks import _SpacedTicks

_SLACK = 2  # pixels: a text's box is a little larger than its letters


def faults(figure, times=None):
    """`times` has the data's own values for each label that an axis of time may have."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        texts = _drawn_texts(figure)
    lacking = {str(w.message) for w in said if "missing from" in str(w.message) or "collapsed" in str(w.message)}
    return [*lacking, *_text_faults(figure, texts), *_legend_faults(figure), *_mark_faults(figure, times or {})]


def _drawn_texts(figure):
    found, draw = {}, Text.draw

    def recording(text, renderer):
        if text.get_visible() and text.get_text().strip():
            found[text] = Text.get_window_extent(text, renderer)
        draw(text, renderer)

    renderer = RendererAgg(*figure.bbox.size, figure.dpi)
    with renderer._draw_disabled():
        if figure.get_layout_engine():
            figure.get_layout_engine().execute(figure)
        with mock.patch.object(Text, "draw", recording), mock.patch.object(figure, "_layout_engine", None):
            figure.draw(renderer)
            for moving in figure.findobj(lambda artist: artist.get_animated()):
                moving.draw(renderer)
    return found


def _text_faults(figure, texts):
    frames = {text: text.get_clip_box() if text.get_clip_on() else None for text in texts}
    texts = {text: box for text, box in texts.items() if frames[text] is None or frames[text].overlaps(box)}
    for text, box in texts.items():
        frame = (frames[text] or figure.bbox).padded(_SLACK)
        if not (frame.contains(*box.p0) and frame.contains(*box.p1)):
            yield f"cut off: {text.get_text()!r}"
    level = [(text, box.padded(-_SLACK / 2)) for text, box in texts.items() if text.get_rotation() % 90 == 0]
    for (one, a), (other, b) in itertools.combinations(level, 2):
        if a.x0 < b.x1 and b.x0 < a.x1 and a.y0 < b.y1 and b.y0 < a.y1:
            yield f"collide: {one.get_text()!r} and {other.get_text()!r}"
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        labels = [tick.label1.get_text() for tick in axis.majorTicks if tick.label1 in texts]
        yield from (f"two ticks read {label!r}" for label, after in itertools.pairwise(labels) if label == after)


def _in_view(artist):
    if not artist.get_visible():
        return False
    if isinstance(artist, Line2D):
        points = artist.get_transform().transform(artist.get_xydata())
    elif isinstance(artist, Patch):
        points = artist.get_transform().transform(artist.get_path().vertices)
        points = [] if artist.get_animated() and not np.ptp(points, axis=0).all() else points  # shrunk to nothing
    else:
        return any(len(path.vertices) for path in artist.get_paths()) and len(artist.get_offsets()) > 0
    points = np.reshape(points, (-1, 2))
    points, box = points[np.isfinite(points).all(axis=1)], artist.axes.bbox.padded(_SLACK)
    return len(points) > 0 and (points.max(axis=0) >= box.p0).all() and (points.min(axis=0) <= box.p1).all()


def _legend_faults(figure):
    artists = [a for ax in figure.axes for a in ax._children if isinstance(a, Line2D | Patch | Collection)]
    colours = {to_hex(a.get_color()) for a in artists if isinstance(a, Line2D) and _in_view(a)}
    colours |= {
        to_hex(c) for a in artists if isinstance(a, Collection) for c in [*a.get_edgecolor(), *a.get_facecolor()]
    }
    for legend in figure.findobj(Legend):
        entries = [(t.get_text(), h) for t, h in zip(legend.get_texts(), legend.legend_handles) if t.get_visible()]  # noqa: B905
        yield from (f"legend repeats {label!r}" for label, n in Counter(name for name, _ in entries).items() if n > 1)
        box = legend.get_window_extent().padded(-2 * _SLACK)
        for line in (a for a in artists if a.get_gid() in KINDS and legend.axes is a.axes):
            if any(
                box.contains(*p) and line.axes.bbox.contains(*p)
                for p in line.get_transform().transform(line.get_xydata())
            ):
                yield f"the legend covers a mark ({line.get_gid()})"
        for label, handle in entries:
            own = [a for a in artists if str(a.get_label()).split() == label.split()]
            if not label.strip():
                yield "legend has an empty entry"
            elif any(a.get_gid() == "note" or _in_view(a) for a in own):
                continue
            elif label.lower() in KINDS and any(a.get_gid() in KINDS for a in own):
                if not any(a.get_gid() == label.lower() and _in_view(a) for a in artists):
                    yield f"legend lists {label!r}, which is not drawn"
            elif any(a.get_animated() or not isinstance(a, Line2D) or len(a.get_xydata()) for a in own) or (
                isinstance(handle, Line2D) and to_hex(handle.get_color()) not in colours
            ):
                yield f"legend lists {label!r}, which is not drawn"


def _mark_faults(figure, times):
    said = " ".join(" ".join(text.get_text().split()) for text in figure.findobj(Text)).lower()
    known = np.concatenate([[], *itertools.chain(*times.values())])
    for ax, k in itertools.product(figure.axes, (0, 1)):
        axis = ax.yaxis if k else ax.xaxis
        is_time = " ".join(axis.get_label_text().split()) in times and not isinstance(axis.major.locator, _SpacedTicks)
        for line in ax.lines if is_time else ():
            points = line.get_xydata()[np.isfinite(line.get_xydata()).all(axis=1)]
            if not len(points) or not (line.get_gid() in KINDS or line.get_marker() in ("^" if k else ">")):
                continue
            shift = line.get_transform().transform(points) - ax.transData.transform(points)
            at_values = np.isin(points[:, k], known).all() or line.get_animated()
            if np.abs(shift).max() > 1e-6 or not (at_values or re.search("moved (here )?by the model", said)):
                yield f"marks are not at their values: {line.get_gid() or line.get_marker()} at {points[:3, k]}"


def watch(report=None):
    """Until the result is closed, a figure or an explorer's frame that has a fault raises an error when it is shown."""
    times, stack = defaultdict(list), ExitStack()

    def check(figure, dpi="figure", **_):
        """As it was drawn: at that density, and with no new layout."""
        usual, figure.dpi = figure.dpi, figure.dpi if dpi == "figure" else dpi
        with mock.patch.object(figure, "_layout_engine", None), matplotlib.rc_context(STYLE):
            found = faults(figure, times)
        figure.dpi = usual
        if found and report:
            report(found)
        elif found:
            raise AssertionError("This figure has faults:\n" + "\n".join(found))

    def record(life, **_):
        times[" ".join(plain(life.label()).split())] += [life.lower, life.upper]

    def after(owner, name, then):
        work = getattr(owner, name)

        def both(first, *given, **options):
            result = work(first, *given, **options)
            then(first, **options)
            return result

        stack.enter_context(mock.patch.object(owner, name, both))

    after(type(inner(lt.Lifetimes(time=[1.0]))), "__init__", record)
    after(Figure, "savefig", check)
    after(Explorer, "_draw", lambda explorer: explorer.readout.startswith("No picture") or check(explorer.figure))
    return stack


@contextmanager
def unpainted():
    """Figures get all their artists, but no layout and no pixels. Those are most of the time that a figure takes."""
    with (
        mock.patch.object(FittedLayout, "execute", lambda *_: None),
        mock.patch.object(Figure, "draw", lambda *_: None),
        mock.patch.object(Figure, "savefig", lambda _, file, **__: Image.new("RGB", (2, 2)).save(file, "png")),
    ):
        yield
