"""The space of any objective under any constraints.

C(j,k) is in recursion.py and LB(j,k) in bound.py. space.py puts the parts together.
"""
