# The numbers are illustrative. The systems share the battery and the tank, so a sequence's probability
# is not the product of its branches.
name: Loss of offsite power
description: An event tree over three systems that share their supports.

components:
  diesel:       {probability: 0.02, rate: 1e-3, count: 2}
  battery:      {probability: 1e-4}
  tank:         {probability: 2e-5}
  motor_pump:   {probability: 3e-3, rate: 1e-4, count: 2}
  turbine_pump: {probability: 0.02, rate: 1e-3}

common_causes:
  fuel: {members: [diesel.*], beta: 0.05}

blocks:
  emergency_power: battery and 1 of (diesel.*)
  motor_feed:      tank and (diesel.1 and motor_pump.1 or diesel.2 and motor_pump.2)
  turbine_feed:    tank and battery and turbine_pump

phases:
  - {name: response, duration: 24 h}

initiating_events:
  grid_lost: {tree: blackout, frequency: 0.03 /year}

event_trees:
  blackout:
    ask: emergency_power
    success:
      ask: motor_feed
      success: cooled
      failure: {ask: turbine_feed, success: on_turbine, failure: no_feed}
    failure:
      ask: turbine_feed
      success:
        ask: grid back
        paths:
          in_time: {probability: 0.9, sequence: recovered}
          too_late: {probability: 0.1, sequence: battery_flat}
      failure: dark_and_dry

end_states:
  safe: [cooled, on_turbine, recovered]
  core_damage: [no_feed, battery_flat, dark_and_dry]
