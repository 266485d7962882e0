"""Comparing designs on the same random links: Chapter 7, and every chapter after it.

Start with `monte_carlo`, which shares out the work. `trials` runs a batch of it, while
`threads` holds BLAS to one thread, and `ledger` gathers the batches. `results` has the
means and intervals, and `savings` turns them into decibels.

`budget`, `doubts` and `generators` look for what would make a result false.
`storage`, `spreadsheet`, `origin` and `checkpoint` keep a result in files.
`quick` is for slow machines.

`site` installs antennas for Chapter 17's contest, `site_designs` sets them, and
`verdict` counts their worth in chains. `site_training` fits a design with loads of
limited range or with `pilots`. `survey` has the stored studies, at the `survey_sites`.
"""
