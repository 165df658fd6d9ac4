"""Results and verdicts: the stored formats, the output folder and the scorecard."""
