"""The dashboard, its figures and the one-file report.

Data flows one way: runs and scenarios, plot data, figures as plain dictionaries, panes, callbacks. Dash and
plotly are imported only when a page or a figure is asked for.
"""

from paretorisk.dashboards.exploring import explore
from paretorisk.dashboards.notebook import figure

__all__ = ["explore", "figure"]
