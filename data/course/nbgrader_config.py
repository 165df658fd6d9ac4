"""Settings of the course. Run nbgrader in the folder that holds this file."""

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "pdr"

# To use release_assignment and collect, name a folder that you and the students can write to.
# c.Exchange.root = "/path/to/exchange"

# The checks recognise this as an exercise that has not been answered.
c.ClearSolutions.code_stub = {"python": "return ..."}

# The labs' experiments are not run when grading, so no grade depends on which data are on disk.
c.Execute.skip_cells_with_tag = "not-graded"
c.Execute.timeout = 60

# A test that a student has deleted is put back.
c.OverwriteCells.add_missing_cells = True

# By default, nbgrader's feedback would show the hidden cases and the model answers.
c.GenerateFeedback.preprocessors = [
    "nbgrader.preprocessors.GetGrades",
    "nbgrader.preprocessors.ClearHiddenTests",
    "nbgrader.preprocessors.ClearMarkScheme",
    "nbconvert.preprocessors.CSSHTMLHeaderPreprocessor",
]
