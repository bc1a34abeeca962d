-- A million particles rise from a ring as veils of dye, moved and coloured by the script's own compute shader.
local fray = require "fray"

local p = fray.params {
  count = { 1000000, min = 1, max = 8000000, description = "of the particles" },
  swirl = { 1, min = 0, max = 4, description = "the strength of the eddies" },
}

local COUNT, LIFETIME, RING = math.floor(p.count), 5, 0.55

local scene = fray.scene { title = "Custom kernel", duration = 8, gravity = { 0, 0, 0 }, substeps = 1 }
scene:collider { shape = fray.plane {}, color = "#20232e", pattern = "plain", roughness = 0.8 }
scene:collider { shape = fray.cylinder { radius = RING + 0.08, length = 0.1 }, color = "#3a3d4a", collide = false }
scene:camera { position = { 0, 1.7, 5.5 }, target = { 0, 1.45, 0 }, fov = 0.62 }
scene:light { sun = { -0.6, 0.7, 0.5 }, sky_color = "#0b0e1c", horizon_color = "#2a2f4a", haze = 30 }

local dye = scene:particles {
  backend = "gl", count = COUNT, radius = 1.9 / math.sqrt(math.max(COUNT, 1e4)), collide = false,
  roughness = 0.9, glow = 0.25,
}

local flow = fray.gl.kernel {
  uniforms = { lifetime = LIFETIME, ring = RING, swirl = p.swirl },
  source = [[
    // An updraught that turns about its axis, and eddies of two sizes that grow with height.
    vec3 air(vec3 at) {
        vec3 eddies = 0.2 * curl_noise(1.3 * at - vec3(0, 0.3 * time, 7))
                    + 0.055 * curl_noise(3.4 * at - vec3(3, 1.1 * time, 0));
        vec3 turning = cross(vec3(0, 1, 0), at) * 0.5 / (1.0 + at.y);
        return vec3(0, 0.48, 0) + turning + swirl * eddies * smoothstep(0.0, 0.9, at.y);
    }

    vec3 paint(float along) {
        const vec3 stops[5] = vec3[](vec3(1.0, 0.9, 0.55), vec3(1.0, 0.48, 0.14), vec3(0.92, 0.14, 0.42),
                                     vec3(0.42, 0.24, 0.92), vec3(0.15, 0.75, 0.95));
        float at = clamp(4.0 * along, 0.0, 3.999);
        return mix(stops[int(at)], stops[int(at) + 1], fract(at));
    }

    void update(inout Particle p) {
        // The particles set off one after another, a golden angle apart, and start again when their time is up.
        float flown = time - lifetime * float(index) / float(count);
        float age = flown < 0.0 ? 0.0 : mod(flown, lifetime), life = age / lifetime;
        float angle = 2.0 * PI * float(uint(index) * 2654435769u) / 4294967296.0;
        if (age < dt) p.position = vec3(ring * cos(angle), 0.04, ring * sin(angle)) + age * vec3(0, 0.48, 0);
        p.velocity = air(p.position);
        p.color = paint(1.15 * life + 0.08 * sin(3.0 * angle) * life);
        // They go out one by one, so the veils fray at the top, and wait under the floor.
        if (flown < 0.0 || life > 1.0 - 0.3 * hash(index)) p.position = vec3(0, -0.1, 0), p.velocity = vec3(0);
    }
  ]],
}

flow:run(dye)
scene:on("step", function() flow:run(dye) end)
-- A query reads the particles back from the device, so this one is rare.
scene:every(2, function() scene:report { height = select(2, dye:bounds()).y } end)

return scene
