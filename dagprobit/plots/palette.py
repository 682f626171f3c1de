"""The colours of all figures. Drawing a figure to a file needs these, and nothing else of the package."""

# After Okabe and Ito's palette for colour-blind readers, in mid tones that show on white and on black.
RAISES = "#D55E00"
LOWERS = "#2483C5"
NEUTRAL = "#858B95"
PROBABILITY = "#009577"
OUTCOME = "#E69F00"
SERIES = (LOWERS, OUTCOME, PROBABILITY, "#CC79A7", RAISES, "#56B4E9", "#8C6BD1", NEUTRAL)
GRID = "rgba(133,139,149,0.2)"
INK = "#20242B"
CLEAR = "rgba(0,0,0,0)"
