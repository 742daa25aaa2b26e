"""The space of the makespan without constraints.

C(j,k) is in recursion.py and LB(j,k) in bound.py. space.py puts the parts together.
"""
