"""Every number that tunes the automatic settings, under the file that uses it."""

import math

# chooser.py: bars or a curve
BULK = 0.95  # of the weight
FEW_VALUES, READABLE_BARS = 20, 60  # values that hold the bulk: few enough to prefer bars, and to read as bars
MOST_BARS = 400  # the rare values included. Each is written into links.
ROWS_EACH = 3  # on average, or there are few values only because there are few rows
ALWAYS_COUNTED = 5  # distinct values
BLUNT_END = 1 / 3  # of the commonest value's share
FIRST_MARK = 2.5  # in steps from 0. Counts start at 0, marks at 1, and two dice at 2.
CLEARLY_FEWER_FAULTS = 1  # by more than this, or the earlier of two curves is kept

# proposal.py
FEWEST_FLOATS = 1024  # in a standard deviation, or floating point is too coarse to spread rounded values in
READABLE_TOLERANCE = 5e-4  # by which rounding may move a chosen number, of the length that it is measured against

# digest.py
MOST_POINTS = 1024
BLOCK, CUTS_IN_BLOCK = 32, 16  # cells that are cut by rank, and the further cuts among them at even distances
MOST_OBSERVATIONS = 20_000  # with more, the points would be too coarse for the detail that the score looks for
NEIGHBOURS = 4  # on each side of a point, for its rough density
OUTER_GAPS = 3  # whose mean says how far past an extreme the next value would lie
TIED_END = 1.5  # observations at an extreme, above which it is a rounded value
THIN_END = 1 / 3  # of the next value's weight. Where rounded data stop abruptly, the last value has half or more.
RIPPLING = 2.5  # points' worth of weight, from which a tie makes a ripple
NEARLY_HALF = 0.499  # at the very middle of a cell, float noise would pick between two values

# search.py: the candidates, and their prices, which are the gains in score that they must bring
ASINH_PRICES = {3.0: 1.0, 1.0: 1.5}  # by the width, in widths of the densest quarter of the data
LOG_PRICES = {1.5: 1.0, 0.3: 2.0}  # by the origin's distance from the extreme, in the extreme's from the median
CLOSE_LOG_PRICE = 3.0  # with the origin one gap past the extreme
NATURAL_LOG_PRICE, NATURAL_LOGIT_PRICE = 0.5, 1.0
LOGIT_CLEARANCE, LOGIT_PRICE = 0.03, 5.0  # with the ends this share of the range past the extremes
CLOSE_LOGIT_PRICE = 8.0  # with the ends one gap past them
NATURAL_BOUND_PRICE, FITTED_BOUND_PRICE = 0.5, 4.0
SECOND_BOUND = 0.25  # of its price: values that stop abruptly at one end often do at the other
TAILS = 0.05, 0.95  # the quantiles whose distances from the median tell which tail is the long one
QUARTERS_TRIED = 31  # overlapping quarters of the data, among which the densest is sought
SOFT_MINIMUM = 30  # the power of the density by which quarters are weighted: one 2% wider counts about half
NEAR_GAPS = 6  # data that run up to a limit stop further from it than this many gaps in 4% of samples
NEAR_ZERO = 0.5  # of the median. Data that stay further from 0 than this have no more use for log x than for any log.
NEAR_END = 0.25  # of the range of proportions or percentages
LEAST_IQR = 1e-6  # in a scale. With less, a far extreme has set its constants and it leaves the bulk as it was.
SUSPECT_SPILL = 1.3  # observations' worth of curve past an extreme. A tail that thins out has about one.
VISIBLE_SPILL = 1e-3  # the share of the curve that may lie past a natural limit

# scoring.py: the best h for one candidate
RUNGS = 11  # bandwidths that are tried, about √2 apart
POINTS_PER_RUNG = 8  # at which the scores are interpolated
NARROWEST, WIDEST = 1 / 8, 4.0  # times a normal law's h: for a comb of peaks, and for a flat law between bounds
MOST_IQRS = 2  # for the sd that goes with the entropy, which one wild value can inflate. A Cauchy law has 1.5.
GRID_MARGIN = 2.5  # times the widest h, past an open end. Twice this is as good as any wider gap between values.
STEPS_PER_H = 1.5  # of the grid, at the narrowest h
MOST_NODES = 2048
CUSHION = 0.15  # the rough density's part in each prediction, so that no lone value can decide
MOST_GAIN = 20  # times the rough density. A higher prediction comes from a lump in the digest.
# By n. A large sample has small wiggles that are real, such as the habits of those who recorded it, but not its shape.
FREEDOM_PRICES = (2000, 10_000), (1.0, 2.0)
TEMPERATURE = 2.0  # h is averaged over the ladder, and a score this much lower has 1/e of the weight
SHARPENING = 0.9  # the likelihood minds the tails more than the eye does, so its h is a little wide for the peaks
RIPPLE_FREE = 0.65  # the h, in rounding steps, that leaves a ripple of 0.1% in the corrected estimate
MAY_RIPPLE = 0.005  # the share of the data whose rounding may be ignored

# review.py: what is wrong with a curve
LEAST_TOLERANCE, KOLMOGOROV = 0.03, 1.63  # a curve's cdf may miss by the larger of the first and the second over √n
COMB_HILLS = 3  # unproven hills that make a comb
SAG = 0.95  # of the lower hill beside it: a curve that is lower at a point mass has a hole there
H_FACTOR = math.sqrt(2)  # by which h is changed in one step
MOST_STEPS_WIDER, MOST_STEPS_NARROWER = 8, 4

# review.py: the weights of a curve's faults. The h with the least sum is taken.
UNTRUE_FAULT = 10  # the counted shares reject the curve
COMB_FAULT = 3  # and the logarithm of the number of its hills
TWO_HILLS_FAULT = 0.3  # unproven ones, too few for a comb
HIDDEN_PEAK_FAULT = 2  # for each proven peak that the curve merges with another
HOLE_FAULT = 2  # where a point mass was taken out
MINOR_PEAK_FAULT, MOST_MINOR_PEAKS = 0.6, 3  # for each hidden peak that is too shallow to name, up to so many
STEP_FAULT = 0.2  # for each step away from the h that predicts best
SLIGHT_FAULTS = 0.5  # with less in all, no narrower h is tried

# explanation.py
MOST_NAMED = 4  # point masses

# for_datasets.py
MOST_VOTERS = 6  # series whose own h is sought; the mean of more would be much the same
NOTICEABLE = 0.15  # of the peak: two curves that are this far apart somewhere are different pictures
COMPARED_AT = 101  # quantiles, at which those two curves are compared

# Bins
OF_A_BIN = 0.06  # h, as a share of a narrow one's width
FINE_BINS = 30  # with more, they may be finer than the rows can fill

# Non-detects and lifetimes
SHARES_CHECKED, FEWEST_TELLING = 200, 20  # values at which the share below is checked, if so many rows tell it
SHARE_GAP, SHARE_ERRORS = 0.025, 0.5  # the most that the curve's may stray: outright, and times 1/√rows
NARROWING, MOST_NARROWINGS = 0.75, 4
