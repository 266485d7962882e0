"""The paper's method, Algorithm 1: Chapters 5 to 7.

`correlation` measures how alike two paths are, `sof` shapes the paths one at a time,
`cfpa` shares the budget among them, and `designs` joins the two stages.
"""
