-- The hanging bridge, from its first crate through its collapse, with all contact.
-- id: B7
-- peer: lammps_grains
-- target: 1
return require "bridge"
