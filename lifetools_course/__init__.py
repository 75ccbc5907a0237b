"""The course on lifetime regression: the code of its lessons, and its tools. course.toml lists the lessons."""
