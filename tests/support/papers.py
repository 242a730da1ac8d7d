"""Small data sets that are printed in the papers."""

import bugcast

# Kim, Song, Pham and Chang, Symmetry 14(2) 343, 2022, Table 2, data set 1: failures per week.
KIM_2022_1 = bugcast.FailureCounts([14, 3, 4, 7, 7, 18, 8, 4, 2, 9, 1, 4])
