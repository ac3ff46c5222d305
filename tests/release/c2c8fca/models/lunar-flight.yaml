# The flight plan follows Apollo's. The rates are illustrative, and describe no real spacecraft.
#
# An abort waits for the next check, which overstates the crew's risk in the long phases.
# `phasebdd evaluate --immediate-abort` starts each abort at the moment of failure.
name: Crewed lunar flight
description: A flight to the Moon and back, where most failures start an abort that may still save the crew.
time_unit: h

components:
  # The launcher. The escape tower is demanded only in an abort.
  booster:      {duty: 0, rate: 0.05, phases: {launch: {duty: 1}}}
  upper_stage:  {duty: 0, rate: 0.03, phases: {injection: {duty: 1, probability: 2e-3}}}
  escape_tower: {phases: {pull_away: {probability: 0.02}}}

  # The command and service modules.
  cabin:          {rate: 2e-7}
  fuel_cell1:     {rate: 1e-4}
  fuel_cell2:     {rate: 1e-4}
  fuel_cell3:     {rate: 1e-4}
  oxygen1:        {rate: 2e-5}
  oxygen2:        {rate: 2e-5}
  guidance:       {rate: 5e-5}
  manual_control: {rate: 1e-5}
  entry_battery:  {rate: 1e-6}
  service_engine:
    rate: 1e-6
    phases:                                   # each burn is a demand
      capture:         {probability: 5e-4}
      departure:       {probability: 2e-4}
      early_departure: {probability: 2e-4}

  # The lander, which is also a lifeboat on the way out. Its systems are nearly dormant until they are needed.
  lander_systems: {rate: 1e-4, duty: 0.1, phases: {descent: {duty: 1}, surface: {duty: 1}, swing_back: {duty: 1}}}
  descent_engine: {rate: 1e-6, phases: {descent: {rate: 0.02, probability: 1e-3}}}
  ascent_engine:  {rate: 1e-6, phases: {ascent: {probability: 3e-4}, climb_out: {probability: 3e-4}}}

  # The parachutes open in whichever phase ends the flight.
  chute1: &parachute
    phases:
      entry:       {probability: 3e-3}
      splashdown:  {probability: 3e-3}
      early_entry: {probability: 3e-3}
      late_entry:  {probability: 3e-3}
  chute2: *parachute
  chute3: *parachute

common_causes:
  oxygen_bay: {members: [oxygen1, oxygen2], beta: 0.1}   # one tank may take the other with it

blocks:
  # The flight goes on only while there is a spare; the way home can do without.
  go:       cabin and guidance and oxygen1 and oxygen2 and 2 of (fuel_cell1, fuel_cell2, fuel_cell3)
  supplies: (oxygen1 or oxygen2) and (fuel_cell1 or fuel_cell2 or fuel_cell3)
  steering: guidance or manual_control
  homeward: cabin and supplies and steering
  landing:  cabin and entry_battery and steering and 2 of (chute1, chute2, chute3)

phases:
  - {name: launch,    duration: 12 min, needs: go and booster, stress: 2,              abort: escape}
  - {name: injection, duration: 6 min,  needs: go and upper_stage,                     abort: free_return}
  - {name: outbound,  duration: 72,     needs: go and service_engine, steps: 3,        abort: free_return}
  - {name: capture,   duration: 6 min,  needs: go and service_engine,                  abort: free_return}
  - {name: descent,   duration: 12 min, needs: go and lander_systems and descent_engine, abort: leave_moon}
  - {name: surface,   duration: 22,     needs: go and lander_systems,                  abort: leave_moon}
  # From here on the crew is already on its way home, so a failure is fatal.
  - {name: ascent,    duration: 2,      needs: homeward and ascent_engine}
  - {name: departure, duration: 3 min,  needs: homeward and service_engine}
  - {name: inbound,   duration: 60,     needs: homeward}
  - {name: entry,     duration: 30 min, needs: landing}

aborts:
  escape:
    - {name: pull_away,  duration: 10 s,  needs: cabin and escape_tower}
    - {name: splashdown, duration: 5 min, needs: landing}
  free_return:
    - name: swing_back
      duration: 80
      needs: cabin and steering and (supplies or lander_systems) and (service_engine or descent_engine)
    - {name: early_entry, duration: 30 min, needs: landing}
  leave_moon:
    - {name: climb_out,       duration: 2,      needs: ascent_engine}
    - {name: early_departure, duration: 3 min,  needs: homeward and service_engine}
    - {name: coast_home,      duration: 60,     needs: homeward}
    - {name: late_entry,      duration: 30 min, needs: landing}
