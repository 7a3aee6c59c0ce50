"""The statistics, a module for each topic of the course. Nothing here draws."""
