"""Result folders, MLflow, figures and the HTML report."""
