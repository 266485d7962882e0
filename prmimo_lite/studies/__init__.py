"""Comparing designs on the same random links: Chapter 7, and every chapter after it.

`monte_carlo` shares out the work and `trials` runs a batch of it, while `threads` holds
BLAS to one thread. `results` has the means and intervals. `quick` is for slow machines.
`site` installs antennas for Chapter 17's contest, and `site_designs` sets them.
"""
