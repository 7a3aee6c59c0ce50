"""The course around the lessons: data, published values, exercises, worksheets, the launcher."""
