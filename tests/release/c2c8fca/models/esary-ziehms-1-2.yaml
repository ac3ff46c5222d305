# Example 1.2 of J. D. Esary and H. Ziehms, "Reliability analysis of phased missions" (1975).
# The paper works in symbols, so the numbers are illustrative.
#
# The mission succeeds only if both components last through both phases: 0.9 x 0.8 x 0.85 x 0.95 = 0.5814.
# Multiplying the reliabilities of the two phases gives 0.985 x 0.76 = 0.7486, which is too high.
name: Esary and Ziehms, Example 1.2
description: Two components in parallel and then in series, where multiplying the phases goes wrong.

components:
  # Each number is the chance of lasting through a phase, given that the component worked until then.
  C1: {phases: {first: {reliability: 0.9},  second: {reliability: 0.8}}}
  C2: {phases: {first: {reliability: 0.85}, second: {reliability: 0.95}}}

phases:
  - {name: first,  needs: C1 or C2}
  - {name: second, needs: C1 and C2}
