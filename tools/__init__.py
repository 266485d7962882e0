"""Machinery that builds the book. No part of `prmimo_lite`.

Each product has a folder: `site`, `print`, `browser` and `course`; `lab` holds an
extension for JupyterLab. Beside them are the commands, and what the products share:
`contents`, `execution`, `outline`, `pictures`, `stored`, `tolerance` and `wheels`.
"""
