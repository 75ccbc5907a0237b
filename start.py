"""Set up the course's private environment if need be, then run it.

python start.py [JupyterLab arguments]     open your own copy of the course, in my-course/
python start.py edit                       open the course's sources, as an author
python start.py test [pytest arguments]    run the notebooks and the library's tests; with --all, every test
python start.py present [NUMBER]           show a lecture on a projector, or list them
python start.py site DIR [--live]          write the course as web pages; with --live, they also run
python start.py mark LAB DIR [--open]      mark the notebooks that a class handed in; with --open, also by hand
python start.py new ID TITLE               write a small working lesson, to change into your own
python start.py refresh [notebooks]        run the notebooks again, tidy them and make the student labs
"""

# Even Python 2 must be able to read this file, so the work is done in lifetools_course/tools/bootstrap/.
import importlib
import os
import sys

if sys.version_info[:2] < (3, 11):
    sys.exit("The course needs Python 3.11 or newer, but this is Python %d.%d." % sys.version_info[:2])

# As a package of its own: the requirements of lifetools are not installed yet.
sys.path.insert(0, os.path.join(os.path.dirname(os.path.abspath(__file__)), "lifetools_course", "tools"))
importlib.import_module("bootstrap").main(sys.argv[1:], __doc__)
