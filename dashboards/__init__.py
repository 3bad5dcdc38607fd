"""The dashboard, its figures and the one-file report.

Data flows one way: runs and scenarios, figures, documents, panes, the server. Dash and plotly are imported
only when a page or a figure is asked for.
"""
