"""The Assumptions step: a project's config as a form."""
