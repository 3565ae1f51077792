# Fit the forecast again, and evaluate it: generated cases for SIS, SIRS and SIR.
# Real networks are evaluated if their files are in the folder EPILIB_DATA.
cases: [660, 360, 240]
