"""A JupyterLab extension that folds solutions and numbers exercises."""
