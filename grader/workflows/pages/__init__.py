"""What the pages of `grader.web` do and show, with nothing of HTTP in it."""
