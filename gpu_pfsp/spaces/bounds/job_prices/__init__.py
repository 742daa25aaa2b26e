"""The *price bound* for a sum: one machine over time, with a price for each job.

Keep one machine, and let a job's term be the least that it can have when it completes there at a
given time. Drop the demand that each job runs once, and pay a job's price for each run in its
place. The cheapest use of the machine is then a shortest path through time. With all prices added
back, that is a bound, whatever the prices are: it is the Lagrangian dual of the time-indexed
program. It sees releases, weights, due dates and closed times exactly.

ascent.py finds the prices. With them, the rest of the path bounds every node: see in_nodes.py.
"""
