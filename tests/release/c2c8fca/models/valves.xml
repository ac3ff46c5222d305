<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="valves">
    <define-gate name="no_flow"><or><gate name="both"/><basic-event name="supply"/></or></define-gate>
    <define-gate name="both"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="supply"><float value="1e-4"/></define-basic-event>
    <define-basic-event name="a"><exponential><float value="1e-5"/><system-mission-time/></exponential></define-basic-event>
    <define-basic-event name="b">
      <periodic-test><float value="1e-5"/><float value="700"/><float value="100"/><system-mission-time/></periodic-test>
    </define-basic-event>
  </model-data>
</opsa-mef>
