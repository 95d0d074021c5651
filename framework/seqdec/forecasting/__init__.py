"""What a decoder will cost, from a short pilot run.

point.py      plans the time of one point, and makes its row
frames.py     draws weighted frames, and sorts them into bands by their count of paths
pilot.py      decodes some frames of each band, in a process (worker.py) that can be stopped
fit.py        predicts the effort of the frames that the pilot did not finish
estimate.py   turns the two into figures, or says why it cannot
"""
