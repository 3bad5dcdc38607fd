"""Scoring the same routes under a standard set of other assumptions, with no second build or sweep."""
