"""What a course holds, from its course.toml. Standard library only, so that the command line answers at once."""
