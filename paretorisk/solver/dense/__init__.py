"""Branch-and-price for a small master, compiled: it decides whether any plan lies below a point.

A call of HiGHS costs more than all the pivots of such a master, so this one is a dense tableau that is copied
from node to node. No proof rests on its arithmetic: every bound is Lagrangian, summed from exact searches.
"""
