# Example 1.1 of J. D. Esary and H. Ziehms, "Reliability analysis of phased missions" (1975).
# The structures are the paper's. It gives no numbers, so every rate and duration here is illustrative.
name: Fire department
description: Esary and Ziehms's three stages of fighting a fire in a chemical factory, with illustrative numbers.
time_unit: h

components:
  # The department's vehicles. Each may also fail to turn out.
  engine:      {rate: 0.01,  probability: 0.01}   # M, the multipurpose engine, with pumps and a little water
  tanker:      {rate: 0.005, probability: 0.02}   # T
  light_truck: {rate: 0.008, probability: 0.01}   # L

  # The factory's equipment, which may have failed unnoticed before the fire.
  sprinklers:  {rate: 0.05,  probability: 0.03}   # S
  hydrant:     {rate: 0.002, probability: 0.02}   # H
  apparatus:   {rate: 0.02,  probability: 0.01}   # F, for chemical fires

blocks:
  pumped_water: engine and tanker

phases:
  - name: evacuate
    duration: 15 min
    needs: engine or (light_truck and sprinklers)
  - name: contain
    duration: 1
    needs: apparatus and ((hydrant and (engine or light_truck)) or pumped_water)
  - name: control
    duration: 3
    needs: (hydrant and (apparatus or engine)) or pumped_water
