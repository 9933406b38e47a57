"""The release. Every machine of a cluster must have the same."""

VERSION = "0.2.0"
