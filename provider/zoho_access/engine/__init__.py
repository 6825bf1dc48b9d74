"""Joins the layers into whole jobs. The command line, the Python API and Pulumi are doors onto these."""
