-- A small scene, from the command to the end of its first frame.
-- start: 50
return (require "starter.scene")
