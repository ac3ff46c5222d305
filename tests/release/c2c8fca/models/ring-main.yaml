# Two rings of water mains with a cross-connection, written as networks: `and` and `or` would have to list
# every route. The rates are plausible for old pipework, but describe no real site.
#
#   tank --- north --- east
#     |        |        |
#   west --- south --- jetty
name: Fire-water ring main
description: A looped water main that must reach the jetty while a ship unloads, and then the east yard.
time_unit: day

components:
  pump: {rate: 0.5 /year}

  tank_north:  {mtbf: 4 years}
  tank_west:   {mtbf: 4 years}
  north_east:  {mtbf: 2 years}
  west_south:  {mtbf: 2 years}
  cross:       {mtbf: 3 years}
  east_jetty:  {mtbf: 1 year}
  south_jetty: {mtbf: 1 year}

  check_valve: {probability: 0.01}  # may be stuck shut from the start
  manifold:    {mtbf: 10 years}

blocks:
  to_jetty:
    network:
      source: tank
      sink: jetty
      # A link is [from, to, what it needs], and carries both ways unless it is `directed`.
      links: &mains
        - [tank, north, tank_north]
        - [tank, west, tank_west]
        - [north, east, north_east]
        - [west, south, west_south]
        - [east, jetty, east_jetty]
        - [south, jetty, south_jetty]
        - {from: north, to: south, needs: cross and check_valve, directed: true}
      # A node that fails passes nothing on. The other nodes never fail.
      nodes: &junctions
        tank: pump
        south: manifold

  # The same pipes, with another sink.
  to_yard:
    network: {source: tank, sink: east, links: *mains, nodes: *junctions}

phases:
  - {name: unloading, duration: 3,  needs: to_jetty}
  - {name: storage,   duration: 30, needs: to_yard}
