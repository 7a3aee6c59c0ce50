"""``aptness worksheets``: a data set and a notebook for each student, and one answer key."""
