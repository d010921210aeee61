"""What an author writes: formulas, tables, problems and courses. Start at `course.load_course`."""
