# The hypothetical system of S. E. Pilnick, "An example of phased mission reliability analysis for a
# hypothetical naval weapons system" (1977). Components, phases and structures follow the paper's text.
#
# THE RATES ARE FITTED. The paper's own values were in figures that the surviving scans have lost. The three
# marked "fitted" were solved for, after the other rates and the durations had been given round values, so that
# the model reproduces every result of the paper to its printed digits:
#
#   objectives 1, 2, 3                .606  .553  .505
#   jointly 1+2, 1+3, 2+3, all        .433  .395  .395  .309
#   exactly 0, 1, 2, 3 objectives     .250  .145  .296  .309
#   expected number                   1.664, which the paper prints as 1.66
#
# Many other sets of rates would do so too. None of them says anything about real equipment.
name: Pilnick's three-objective system
description: A patrol with repairs, then three branches with an objective each; rates fitted to Pilnick's results.
time_unit: h

components:
  # The platform. All of it is monitored, and so repaired during the patrol.
  S:  {rate: 2e-4,    repair_rate: 0.01}   # submarine
  N:  {rate: 4.54e-3, repair_rate: 0.05}   # inertial navigation (fitted)
  C:  {rate: 2e-3,    repair_rate: 0.05}   # communication
  FC: {rate: 2e-3,    repair_rate: 0.1}    # fire control

  # The first missile. Only its guidance and power are monitored; the rest fails unnoticed.
  G1:  {rate: 1e-3, repair_rate: 0.05}     # guidance
  VP1: {rate: 2e-3, repair_rate: 0.05}     # port power source
  VS1: {rate: 2e-3, repair_rate: 0.05}     # starboard power source
  E1:  {rate: 4.824e-5}                    # ejector (fitted)
  IP1: {rate: 1e-4}                        # port igniter
  IS1: {rate: 1e-4}                        # starboard igniter
  RF1: {rate: 3e-5}                        # first-stage engine
  J1:  {rate: 2e-5}                        # second-stage igniter
  RS1: {rate: 3e-5}                        # second-stage engine
  W1:  {rate: 7.043e-5}                    # warhead (fitted)

  # The second is the same.
  G2:  {rate: 1e-3, repair_rate: 0.05}
  VP2: {rate: 2e-3, repair_rate: 0.05}
  VS2: {rate: 2e-3, repair_rate: 0.05}
  E2:  {rate: 4.824e-5}
  IP2: {rate: 1e-4}
  IS2: {rate: 1e-4}
  RF2: {rate: 3e-5}
  J2:  {rate: 2e-5}
  RS2: {rate: 3e-5}
  W2:  {rate: 7.043e-5}

  # The third is the same.
  G3:  {rate: 1e-3, repair_rate: 0.05}
  VP3: {rate: 2e-3, repair_rate: 0.05}
  VS3: {rate: 2e-3, repair_rate: 0.05}
  E3:  {rate: 4.824e-5}
  IP3: {rate: 1e-4}
  IS3: {rate: 1e-4}
  RF3: {rate: 3e-5}
  J3:  {rate: 2e-5}
  RS3: {rate: 3e-5}
  W3:  {rate: 7.043e-5}

phases:
  # The trunk: the patrol, and then one launch after another.
  - {name: readiness, duration: 60 d, repair: true, needs: S and N and C}
  - {name: fire_control1, duration: 0.25, needs: S and FC and G1}
  - {name: launch1,       duration: 0.05, needs: S and E1}
  - {name: fire_control2, duration: 0.25, needs: S and FC and G2}
  - {name: launch2,       duration: 0.05, needs: S and E2}
  - {name: fire_control3, duration: 0.25, needs: S and FC and G3}
  - {name: launch3,       duration: 0.05, needs: S and E3}

  # Each missile flies on its own branch while the trunk goes on. An igniter works only from its own side's power.
  - name: booster1
    after: launch1
    duration: 0.02
    needs: RF1 and G1 and ((VP1 and IP1) or (VS1 and IS1))
  - {name: flight1,   duration: 0.03, needs: J1 and RS1 and G1 and (VP1 or VS1)}
  - {name: terminal1, duration: 0.25, needs: W1}

  - name: booster2
    after: launch2
    duration: 0.02
    needs: RF2 and G2 and ((VP2 and IP2) or (VS2 and IS2))
  - {name: flight2,   duration: 0.03, needs: J2 and RS2 and G2 and (VP2 or VS2)}
  - {name: terminal2, duration: 0.25, needs: W2}

  - name: booster3
    after: launch3
    duration: 0.02
    needs: RF3 and G3 and ((VP3 and IP3) or (VS3 and IS3))
  - {name: flight3,   duration: 0.03, needs: J3 and RS3 and G3 and (VP3 or VS3)}
  - {name: terminal3, duration: 0.25, needs: W3}

objectives:
  objective1: {phase: terminal1}
  objective2: {phase: terminal2}
  objective3: {phase: terminal3}

criteria:
  at_least_two: 2 of (objective1, objective2, objective3)
