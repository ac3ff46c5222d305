# The rates are illustrative. Each is known only roughly, so it is a named parameter with a distribution.
# Components that name one parameter share its draw, as parts of one type do.
#
# `phasebdd evaluate` takes each distribution's mean, `phasebdd uncertainty` samples them, and
# `--set wheel_rate=2e-6` changes all four wheels at once.
name: Satellite with uncertain rates
description: Five years in orbit, with named parameters whose distributions say how well each rate is known.
time_unit: h

parameters:
  wheel_rate:     {lognormal: {median: 1.2e-6, error_factor: 3}}
  computer_rate:  {lognormal: {mean: 8e-7, error_factor: 5}}
  radio_rate:     {gamma: {shape: 2, mean: 1e-6}}
  hinge_jams:     {beta: {alpha: 1, beta: 499}}
  computers_beta: {uniform: {min: 0.02, max: 0.08}}

components:
  wheel1: {rate: wheel_rate}
  wheel2: {rate: wheel_rate}
  wheel3: {rate: wheel_rate}
  wheel4: {rate: wheel_rate}
  computer_a: {rate: computer_rate}
  computer_b: {rate: computer_rate}
  radio_a: {rate: radio_rate}
  radio_b: {rate: radio_rate}
  east_array: {phases: {deployment: {probability: hinge_jams}}}
  west_array: {phases: {deployment: {probability: hinge_jams}}}

common_causes:
  computers: {members: [computer_a, computer_b], beta: computers_beta}

blocks:
  command: (computer_a or computer_b) and (radio_a or radio_b)

phases:
  - {name: launch,     duration: 1,     needs: computer_a or computer_b, stress: 100}
  - {name: deployment, duration: 24,    needs: command and (east_array or west_array)}
  - name: service
    duration: 43800
    needs: command and east_array and west_array and 3 of (wheel1, wheel2, wheel3, wheel4)
  - {name: disposal,   duration: 720,   needs: "command and 2 of (wheel1, wheel2, wheel3, wheel4)"}
