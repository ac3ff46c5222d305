# Example 4.1 of J. D. Esary and H. Ziehms, "Reliability analysis of phased missions" (1975).
# The paper works in symbols, so the numbers are illustrative.
#
# The first phase's cut sets are {C1} and {C2, C3}; the second's are {C2} and {C1, C3}. Since {C2, C3} contains
# the later {C2}, it is cancelled. `phasebdd cutsets` shows both lists.
name: Esary and Ziehms, Example 4.1
description: Three components over two phases, where a cut set of the first phase is cancelled by the second.

components:
  # Each number is the chance of lasting through a phase, given that the component worked until then.
  C1: {phases: {first: {reliability: 0.95}, second: {reliability: 0.9}}}
  C2: {phases: {first: {reliability: 0.9},  second: {reliability: 0.98}}}
  C3: {phases: {first: {reliability: 0.8},  second: {reliability: 0.85}}}

phases:
  - {name: first,  needs: C1 and (C2 or C3)}
  - {name: second, needs: C2 and (C1 or C3)}
