"""Small maps of our own, on the equator. A point (x, y) is in kilometres east and north."""

from itertools import product
from xml.sax.saxutils import quoteattr

from tests.scenarios import level

DEGREES_PER_KM = 1 / 111.195
LINE = {1: (0, 0), 2: (1, 0), 3: (2, 0)}


def lon_lat(x, y):
    return [round(x * DEGREES_PER_KM, 7), round(y * DEGREES_PER_KM, 7)]


def place(name, x, y, **more):
    return dict(zip(("lon", "lat"), lon_lat(x, y), strict=True), id=name, **more)


def _tags(tags):
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())


def osm_xml(nodes, ways, relations=()):
    """`nodes`: id → (x, y[, tags]). `ways`: id → (node ids, tags). A relation: (members, tags)."""
    lines = ['<osm version="0.6">']
    for node, (x, y, *tags) in nodes.items():
        lon, lat = lon_lat(x, y)
        lines.append(
            f'<node id="{node}" lon="{lon:.7f}" lat="{lat:.7f}">{_tags(dict(*tags))}</node>'
        )
    for way, (refs, tags) in ways.items():
        members = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(f'<way id="{way}">{members}{_tags({"highway": "tertiary", **tags})}</way>')
    for number, (members, tags) in enumerate(relations, start=1):
        listed = "".join(
            f'<member role="{r}" type="{kind}" ref="{ref}"/>' for r, kind, ref in members
        )
        lines.append(
            f'<relation id="{number}">{listed}{_tags({"type": "restriction", **tags})}</relation>'
        )
    return "\n".join([*lines, "</osm>"])


def grid_xml(side, block_km=0.2):
    """Streets run east and avenues north."""
    nodes = {
        1 + x * side + y: (x * block_km, y * block_km) for x, y in product(range(side), repeat=2)
    }
    ways = {}
    for n in range(side):
        ways[1 + n] = [1 + x * side + n for x in range(side)], {"name": f"Street {n}"}
        ways[1 + side + n] = [1 + n * side + y for y in range(side)], {"name": f"Avenue {n}"}
    return osm_xml(nodes, ways)


def on_map(roads, places, **crowd):
    """200 people from the first place to the second, in four buses of 50."""
    ends = {"from_node": places[0]["id"], "to_node": places[1]["id"]}
    return {
        **roads,
        "places": places,
        "vehicle_types": [{"id": "bus", "available": 4, "passengers": 50}],
        "destinations": [{"id": "crowd", "demand": [level(200)], **ends, **crowd}],
    }


def middle_way(run, tags, *flags):
    """The links of a way from 2 to 3, by direction, and the notes."""
    network, notes = run(osm_xml(LINE, {1: ([1, 2], {"name": "Other"}), 2: ([2, 3], tags)}), *flags)
    links = (link for link in network["links"] if link["id"].startswith("2."))
    return {">" if link["from_node"] == "2" else "<": link for link in links}, notes
