"""The workbench: from a file to a fit by pointing and clicking."""
