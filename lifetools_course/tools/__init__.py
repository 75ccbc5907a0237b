"""The command line: launching, refreshing and publishing the notebooks."""
