"""Homework: a data set and a notebook for each student, one key, and the marking."""
