# After C. H. Keim, "A systems effectiveness model for an alternative structured complex system" (1968).
# The thesis has no worked example, so the equipment and the numbers are illustrative.
#
# Here the spare equipment is switched off until it is needed. patrol-aircraft-hot.yaml is the same aircraft
# with everything running. `phasebdd evaluate --method keim` gives Keim's approximation for this one.
name: Patrol aircraft, cold standby
description: A maritime patrol with three ways to track a contact, whose spare equipment is off until needed.
time_unit: h

components:
  # Critical: a failure ends the patrol.
  airframe:  {mtbf: 2000}
  generator: {mtbf: 1000}

  # Major: a failure forces a change to another structure. These age only while they are in use.
  computer:       {mtbf: 80}
  processor:      {mtbf: 120}   # analyses the sonobuoys' signals
  inertial:       {mtbf: 150}
  analyser:       {mtbf: 100}   # the processor's older stand-in
  doppler:        {mtbf: 90}
  radar:          {mtbf: 60}
  plotting_table: {mtbf: 400}

  # Minor: a failure only lowers the score.
  display:  {mtbf: 50}
  datalink: {mtbf: 70}

phases:
  - {name: patrol, duration: 10, needs: airframe and generator}

effectiveness:
  standby: cold
  structures:                   # best first; a value is the chance of tracking a contact with nothing failed
    - name: automatic
      value: 0.95
      needs: computer and processor and inertial
      degraded_by: {display: 0.85, datalink: 0.95}
    - name: assisted
      value: 0.75
      needs: analyser and doppler
      degraded_by: {computer: 0.8, display: 0.9, datalink: 0.95}
    - name: manual
      value: 0.4
      needs: radar and plotting_table
      degraded_by: {inertial: 0.9, doppler: 0.85}
