"""Reads exported frames with meshio, which shares no code with Fray. Usage: export_checks.py CHECK FOLDER"""
import glob
import math
import sys
import xml.etree.ElementTree as xml

import meshio
import numpy


def near(actual, expected, rel=0.0, margin=0.0):
    assert numpy.allclose(actual, expected, rtol=rel, atol=margin), f"expected {expected}, got {actual}"


def last(folder, extension):
    return meshio.read(sorted(glob.glob(f"{folder}/frame_*.{extension}"))[-1])


def own_points(mesh, body):
    return mesh.point_data["body"] == body


def own_cells(mesh, body, kind):
    cells = mesh.cells_dict[kind]
    return cells[own_points(mesh, body)[cells[:, 0]]]


def enclosed_volume(mesh, body):
    """Of a surface that must be closed and wound one way: each edge is walked once in each direction."""
    triangles = own_cells(mesh, body, "triangle")
    edges = [(t[i], t[(i + 1) % 3]) for t in triangles.tolist() for i in range(3)]
    assert len(set(edges)) == len(edges) and set(edges) == {(b, a) for a, b in edges}, f"body {body} is not closed"
    return numpy.linalg.det(mesh.points[triangles].astype(float)).sum() / 6


def normals(mesh, body):
    """Each as long as its triangle's area."""
    a, b, c = mesh.points[own_cells(mesh, body, "triangle")].transpose(1, 0, 2)
    return numpy.cross(b - a, c - a) / 2


def shapes(folder):
    """Round shapes have 32 sides, which lose 0.6% of a cylinder and 1.6% of a sphere."""
    ball, tube = 4 / 3 * math.pi * 0.2**3, math.pi * 0.2**2 * 0.5
    for mesh in last(folder, "vtu"), last(folder, "ply"):
        for body, volume in enumerate([0.2 * 0.4 * 0.6, ball, ball + tube, tube], 1):
            near(enclosed_volume(mesh, body), volume, rel=1e-5 if body == 1 else 0.02)
        up = normals(mesh, 5).sum(axis=0)
        near(up / numpy.linalg.norm(up), [0.6, 0.8, 0], margin=1e-6)
        assert mesh.point_data["body"].max() == 5, "the invisible body was exported"
    obj, ply, vtu = (last(folder, extension) for extension in ("obj", "ply", "vtu"))
    near(obj.points, ply.points, margin=1e-5)
    near(obj.cells_dict["triangle"], ply.cells_dict["triangle"])
    near([ply.point_data[channel][0] for channel in ("red", "green", "blue")], [255, 128, 0])
    # The ball drifts at 1 m/s along x for 0.1 s, and spins at 3 rad/s about y.
    points, velocities = vtu.points[own_points(vtu, 2)], vtu.point_data["velocity"][own_points(vtu, 2)]
    near(points.mean(axis=0), [2.1, 0, 0], margin=1e-4)
    near(velocities, numpy.cross([0, 3, 0], points - [2.1, 0, 0]) + [1, 0, 0], margin=1e-3)
    near(ply.point_data["vx"], vtu.point_data["velocity"][:, 0])


def loaded_rope(folder):
    """1 m of radius 5 mm and 1 GPa, which holds 10 kg and is twisted by 2 rad."""
    vtu = last(folder, "vtu")
    rope = {name: values[own_points(vtu, 1)] for name, values in vtu.point_data.items()}
    assert len(own_cells(vtu, 1, "line")) == 20
    near(rope["u"], numpy.linspace(0, 1, 21), margin=1e-6)
    near(rope["tension"], 98.1, rel=0.015)
    near(rope["strain"], 98.1 / (1e9 * math.pi * 0.005**2), rel=0.015)
    near(rope["radius"], 0.005, rel=0.002)
    near(abs(vtu.point_data["twist"][own_points(vtu, 3)]), 2, rel=0.01)
    # A tube has 12 sides, and so the area 3 r^2.
    near(enclosed_volume(last(folder, "ply"), 1), 3 * 0.005**2, rel=0.005)
    assert len(last(folder, "obj").points) == len(last(folder, "ply").points)


def cut_rope(folder):
    vtu = last(folder, "vtu")
    assert len(vtu.points) - len(vtu.cells_dict["line"]) == 2, "a cut rope is two chains"
    near(enclosed_volume(last(folder, "ply"), 1), 3 * 0.01**2, rel=0.005)


def tetrahedron(folder):
    """The corner of a unit cube, moved by 2 m along x and spinning at 1 rad/s about y."""
    vtu = last(folder, "vtu")
    near(enclosed_volume(vtu, 1), 1 / 6, rel=1e-5)
    near(vtu.points.mean(axis=0), [2.25, 0.25, 0.25], margin=1e-6)
    near(vtu.point_data["velocity"], numpy.cross([0, 1, 0], vtu.points - [2.25, 0.25, 0.25]), margin=1e-6)


def sheet(folder):
    """1 m by 0.5 m in 5 by 4 vertices, after 0.1 s of free fall."""
    for mesh in last(folder, "vtu"), last(folder, "ply"):
        assert len(mesh.points) == 20 and len(mesh.cells_dict["triangle"]) == 24
        near(normals(mesh, 1).sum(axis=0), [0, 0.5, 0], margin=1e-4)
        near(mesh.point_data["strain"], 0, margin=1e-4)
        near(mesh.point_data["tension"], 0, margin=1)
    near(last(folder, "vtu").point_data["velocity"], [0, -0.981, 0], margin=0.01)


def solid_and_particles(folder):
    """A cube of 0.2 m, and two particles."""
    vtu, ply = last(folder, "vtu"), last(folder, "ply")
    corners = vtu.points[own_cells(vtu, 1, "tetra")].astype(float)
    volumes = numpy.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    assert volumes.min() > 0, "a tetrahedron is inside out"
    near(volumes.sum(), 0.2**3, rel=1e-3)
    near(numpy.linalg.det(ply.points[own_cells(ply, 1, "triangle")].astype(float)).sum() / 6, 0.2**3, rel=1e-3)
    near(vtu.points[own_cells(vtu, 2, "vertex")[:, 0]], [[1, 0, 0], [2, 0, 0]])
    near(vtu.point_data["mass"][own_points(vtu, 2)], 3)
    near(ply.point_data["vz"][own_points(ply, 2)], 4)


def index(folder, *times):
    entries = xml.parse(f"{folder}/frames.pvd").findall("Collection/DataSet")
    assert len(entries) == len(times), f"{len(entries)} frames are listed"
    for entry, time in zip(entries, map(float, times)):
        frame = meshio.read(f"{folder}/{entry.get('file')}")
        near(float(entry.get("timestep")), time, margin=1e-6)
        near(frame.field_data["TimeValue"], time, margin=1e-6)
        near(frame.points[:, 0].mean(), time, margin=1e-5)  # the body drifts at 1 m/s


def label(folder, name):
    assert last(folder, "vtu").field_data[name] == 1


globals()[sys.argv[1]](*sys.argv[2:])
