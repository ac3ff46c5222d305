# The rates are illustrative. `count` makes copies, `NAME.*` lists them, and a standby block's spares
# wait at their dormancy until they take over.
name: Geostationary satellite
description: A communications satellite, from launch to the graveyard orbit, with spares that wake.
assumptions:
  - A failed unit is noticed at once, from the ground or on board.
  - The launcher is not part of the model.

parameters:
  thruster_rate:  {lognormal: {mean: 150 FIT, error_factor: 3}}
  computer_rate:  {lognormal: {mean: 900 FIT, error_factor: 3}}
  amplifier_rate: {lognormal: {mean: 660 FIT, error_factor: 3}}
  wheel_rate:     {lognormal: {mean: 300 FIT, error_factor: 5}}
  misfire:        {beta: {alpha: 1, beta: 9999}}
  dormant: 0.1

components:
  power_unit:   {rate: 40 FIT}
  battery:      {rate: 120 FIT, count: 2}
  wing:         {rate: 30 FIT, count: 2}
  wing_drive:   {weibull: {shape: 3, scale: 70 years}, count: 2, phases: {launch..transfer: {duty: 0}}}
  wing_pyro:    {count: 4, phases: {deploy: {probability: misfire}}}
  antenna_pyro: {count: 2, phases: {commissioning: {probability: misfire}}}
  tank_pyro:    {count: 2, phases: {transfer: {probability: misfire}}}
  computer:     {rate: computer_rate, count: 2}
  switchover:   {rate: 50 FIT, probability: 0.005, dormancy: 1, description: Wakes the spare computer}
  bus:          {rate: 60 FIT, count: 2}
  terminal:     {rate: 400 FIT, count: 2}
  receiver:     {rate: 350 FIT, count: 2}
  transmitter:  {rate: 450 FIT, count: 2}
  star_tracker: {rate: 500 FIT, count: 2}
  gyro:         {rate: 1000 FIT, count: 2, phases: {service: {duty: 0.1}}}
  wheel:        {rate: wheel_rate, count: 4, phases: {launch..transfer: {duty: 0.1}}}
  engine:       {phases: {transfer: {probability: 0.002}}}
  tank:         {rate: 10 FIT}
  valve:        {rate: 30 FIT, count: 2}
  thruster:     {rate: thruster_rate, count: 12}
  amplifier:    {rate: amplifier_rate, count: 10}
  preamplifier: {rate: 200 FIT, count: 2}

common_causes:
  wheel_lot:    {members: [wheel.*], beta: 0.05}
  thruster_lot: {members: [thruster.*], beta: 0.02}

blocks:
  computers:    {standby: {units: [computer.1, computer.2 and switchover], dormancy: dormant}}
  terminals:    {standby: {units: [terminal.*], dormancy: dormant}}
  downlink:     {standby: {units: [transmitter.*], dormancy: dormant, switch_failure: 0.001}}
  trackers:     {standby: {units: [star_tracker.*], dormancy: dormant}}
  gyros:        {standby: {units: [gyro.*], dormancy: dormant}}
  front_end:    {standby: {units: [preamplifier.*], dormancy: dormant}}
  channels:     {standby: {units: [amplifier.*], active: 8, dormancy: dormant, phases: {launch..transfer: {active: 0}}}}
  data:         computers and 1 of (bus.*) and terminals
  radio:        1 of (receiver.*) and downlink
  safe_power:   power_unit and 1 of (battery.*) and 1 of (wing.*)
  full_power:   power_unit and 2 of (battery.*) and 2 of (wing.*) and 2 of (wing_drive.*)
  wings_out:    (wing_pyro.1 or wing_pyro.2) and (wing_pyro.3 or wing_pyro.4)
  propulsion: >
    tank
    and (thruster.1 and valve.1 or thruster.7 and valve.2) and (thruster.2 and valve.1 or thruster.8 and valve.2)
    and (thruster.3 and valve.1 or thruster.9 and valve.2) and (thruster.4 and valve.1 or thruster.10 and valve.2)
    and (thruster.5 and valve.1 or thruster.11 and valve.2) and (thruster.6 and valve.1 or thruster.12 and valve.2)
  wheels:       3 of (wheel.*)
  platform:     data and radio and trackers and gyros and propulsion
  payload:      front_end and channels

phases:
  - {name: launch,        duration: 35 min,   needs: data and power_unit and 1 of (battery.*), stress: 50}
  - {name: deploy,        duration: 3 h,      needs: data and radio and safe_power and wings_out}
  - {name: transfer,      duration: 10 days,  needs: platform and safe_power and engine and 1 of (tank_pyro.*)}
  - {name: commissioning, duration: 30 days,  needs: platform and full_power and wheels and payload and 1 of (antenna_pyro.*)}
  - {name: service,       duration: 15 years, needs: platform and full_power and wheels and payload}
  - {name: disposal,      duration: 14 days,  needs: platform and safe_power}
