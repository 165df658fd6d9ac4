"""The course: exercises, sliders and the student edition."""
