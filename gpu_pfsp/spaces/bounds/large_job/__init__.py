"""The bound around one large job.

Fix a free job b. Every other free job comes before it or after it. For machines k <= l, one path
enters at `front(k)`, runs along k through the jobs before b, down b to l, along l through the jobs
after b, and leaves at `back(l)`. The cost is at least any weighted mean of these paths. Let a(k) be
the weight of those that enter at k, and z(l) of those that leave at l. Then it is at least

    a . (front - b's start on each machine)  +  z . (b's completion on each machine + back)
    +  the sum over the other free jobs j of  min(a . p(j), z . p(j))

where b's own times count from its first start. Any weights give a true bound. simplex.py looks for
the best, and bound.py rounds them to integers, so the result is exact whatever the simplex did.
"""
