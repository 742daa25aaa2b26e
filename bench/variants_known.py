"""Best-known values of ta001-ta030 under no-wait, blocking and flow time.

They are listed by PyJobShop/Experiments and fontanf/shopschedulingsolver. Only benchmarks read
these values. The solver never does.
"""

# Ten instances of one size in each row.
_ROWS = {
    "no-wait": [
        (1486, 1528, 1460, 1588, 1449, 1481, 1483, 1482, 1469, 1377),
        (2044, 2166, 1940, 1811, 1933, 1892, 1963, 2057, 1973, 2051),
        (2973, 2852, 3013, 3001, 3003, 2998, 3052, 2839, 3009, 2979),
    ],
    "blocking": [
        (1374, 1408, 1280, 1448, 1341, 1363, 1381, 1379, 1373, 1283),
        (1698, 1833, 1659, 1535, 1617, 1590, 1622, 1731, 1747, 1782),
        (2436, 2234, 2479, 2348, 2435, 2383, 2390, 2328, 2363, 2323),
    ],
    "flowtime": [
        (14033, 15151, 13301, 15447, 13529, 13123, 13548, 13948, 14295, 12943),
        (20911, 22440, 19833, 18710, 18641, 19245, 18363, 20241, 20330, 21320),
        (33623, 31587, 33920, 31661, 34557, 32564, 32922, 32412, 33600, 32262),
    ],
}
KNOWN_VARIANTS = {name: dict(enumerate(sum(rows, ()), 1)) for name, rows in _ROWS.items()}
