# The rates are of a realistic size for a transport aircraft, but describe no real type.
name: Twin-engine flight
description: An airliner's ocean crossing, from take-off to landing, with engines, generators and hydraulics.
time_unit: h

components:
  # An engine wears faster at take-off and climb power, and more slowly at idle.
  left_engine:  {rate: 2e-5, phases: {takeoff: {duty: 20}, climb: {duty: 3}, descent: {duty: 0.5}}}
  right_engine: {rate: 2e-5, phases: {takeoff: {duty: 20}, climb: {duty: 3}, descent: {duty: 0.5}}}

  left_generator:  {mtbf: 8000}
  right_generator: {mtbf: 8000}
  apu:             {rate: 3e-4, probability: 0.01}  # the auxiliary power unit may also fail to start

  # Pumps wear out, so their hazard rises with age.
  left_pump:     {weibull: {shape: 1.2, scale: 6000}}
  right_pump:    {weibull: {shape: 1.2, scale: 6000}}
  electric_pump: {rate: 1e-4}

  # These are demanded once, as the landing starts.
  gear_actuator: {phases: {landing: {probability: 1e-4}}}
  gravity_drop:  {phases: {landing: {probability: 1e-3}}}

blocks:
  thrust:     left_engine or right_engine
  electrics:  (left_engine and left_generator) or (right_engine and right_generator) or apu
  hydraulics: (left_engine and left_pump) or (right_engine and right_pump) or (electrics and electric_pump)
  flying:     thrust and electrics and hydraulics

phases:
  # Losing an engine on the runway ends the flight; later, one engine is enough.
  - {name: takeoff, duration: 1 min,  needs: left_engine and right_engine and flying}
  - {name: climb,   duration: 25 min, needs: flying}
  - {name: cruise,  duration: 7,      needs: flying}
  - {name: descent, duration: 30 min, needs: flying}
  - {name: landing, duration: 5 min,  needs: flying and (gear_actuator or gravity_drop), stress: 2}
