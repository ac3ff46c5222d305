# Every key of format 1. Files like this one are in use, so it must always load as it does today.
$schema: phasebdd.schema.json
format: 1
name: Every key
description: A mission that makes little sense, in every way that the format allows.
time_unit: min
include:
  - {file: parts.csv}

parameters:
  base: {value: 0.6 /day, description: A rate with a unit}
  doubled: {mul: [base, 2]}
  spread: {lognormal: {median: 50 FIT, error_factor: 3}}

components:
  "no": {rate: doubled, repair_rate: 2 /h, probability: 0.1%, description: A name that looks false}
  "010": {mtbf: 5000 h, reliability: 0.999, duty: 0.5}
  pump:
    weibull: {shape: 1.8, scale: 4000, description: Wears out}
    phases: {climb: {duty: 5, probability: 1.0e-5, description: Overloaded}}
  left: {rate: spread, phases: {climb: {rate: 2.0e-6}, glide: {mtbf: 9000, reliability: 0.99}}}
  right: {rate: spread, phases: {climb: {rate: 2.0e-6}, glide: {mtbf: 9000, reliability: 0.99}}}

house_events:
  icing: {value: false, description: A switch}
  storm: true

blocks:
  thrust: {needs: "1 of (left, right)", description: A vote}
  feed:
    description: A network
    network:
      source: tank
      sink: nozzle
      directed: true
      links:
        - [tank, tee, pump]
        - [tee, nozzle]
        - {from: nozzle, to: tank, needs: "no", directed: false, description: Both ways}
      nodes: {tee: "'010'"}

gates:
  iced: {fails: icing and pump, description: A gate}
  lost: storm and (left xor not right)

common_causes:
  engines: {members: [left, right], beta: 5%, description: Fuel}

phases:
  - {name: alert, duration: 2 days, repair: true, needs: "no or beacon", description: Waiting}
  - name: climb
    after: alert
    duration: 20
    stress: 2
    steps: 3
    renews: [pump]
    house_events: {icing: true}
    fails: iced or thrust or feed
    abort: home

aborts:
  home:
    description: The way back
    phases:
      - {name: glide, duration: 5, needs: thrust}

objectives:
  up: {phase: climb, value: 3, description: An objective}
criteria:
  any: {needs: up, description: A criterion}

effectiveness:
  standby: hot
  description: Scores
  structures:
    - {name: full, value: 0.95, needs: left and right, critical: [], degraded_by: {pump: 0.9}, description: Best}
