"""Successive geometric programming: Algorithm 1 of Cai, Kovács, Wigard and Mogensen.

Each iteration condenses 1 + b·SINR to a monomial that touches it at the present powers, and solves the
geometric program (GP) that results. With x = ln p, and I the noise plus interference, that GP is

    minimise Σ v_i·(ln I_i(x) − x_i) over a box,   where v = w·s / (1 + s) and s = b·SINR.
"""
