"""From a table to a study: the sample sheet, gene names, the outcome, the scale and the cleaning."""
