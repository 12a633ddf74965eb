"""Very small random scenarios, in which every kind of limit has a chance to bind."""

from hypothesis import strategies as st

from tests.scenarios import level

# (paths of each destination, vehicle types, levels)
SHAPES = [
    ((1,), 2, 2),
    ((2,), 1, 2),
    ((2,), 1, 3),
    ((1, 1), 1, 2),
    ((2,), 2, 1),
    ((1, 1), 2, 1),
    ((2, 1), 1, 2),
]
PROBABILITIES = {1: [1], 2: [0.75, 0.25], 3: [0.5, 0.3, 0.2]}
MOST_VEHICLES = 4


@st.composite
def small_scenarios(draw, **options):
    rng = draw(st.randoms(use_true_random=True))
    path_counts, type_count, level_count = rng.choice(SHAPES)

    def interval(low, high, width):
        start = round(rng.uniform(low, high), 2)
        return [start, round(start + rng.choice([0, width * rng.random()]), 2)]

    def sometimes(chance, **members):
        return members if rng.random() < chance else {}

    types = [
        {
            "id": f"bus{n}",
            "available": rng.randint(2, MOST_VEHICLES),
            "passengers": rng.choice(
                [[10, 12], [8, 8], [6, 9], interval(5, 14, 3), interval(5, 14, 3)]
            ),
            "pce": rng.choice([1, 1, 1.5]),
            "extra_time_h": interval(0, 0.4, 0.2),
            "extra_cost": interval(0, 4, 2),
            "cost_per_km": interval(0.2, 0.6, 0.2),
            "min_profit": interval(0, 2, 1),
            "idle_emission_g_per_h": interval(0, 50, 20),
            "emission_g_per_km": {"alpha": rng.randint(8, 14), "beta": -0.3, "gamma": 0.004},
        }
        for n in range(type_count)
    ]
    links = [
        {
            "id": f"link{n}",
            "length_km": rng.randint(2, 9),
            "speed_kmh": interval(20, 45, 15),
            "signal_delay_h": interval(0, 0.1, 0.1),
            "tolls": {"bus0": rng.choice([0, 2])},
            "background_traffic": [rng.randint(0, 2), 2],
            **sometimes(0.6, capacity=rng.randint(4, 8)),
        }
        for n in range(3)
    ]
    fare, crowd = rng.choice([None, 1, 1.5, 3]), 16 * type_count / len(path_counts)
    destinations = [
        {
            "id": f"place{n}",
            "demand": [
                level(interval(0, crowd, 6), f"level{j}", probability)
                for j, probability in enumerate(PROBABILITIES[level_count])
            ],
            "paths": [
                {
                    "id": f"path{a}",
                    "links": [link["id"] for link in rng.sample(links, rng.randint(1, 2))],
                    **sometimes(0.3, preallocated={"bus0": rng.choice([0, 1, [0, 1], [1, 2]])}),
                }
                for a in range(path_count)
            ],
            **({"fares": {bus["id"]: fare for bus in types}} if fare else {}),
        }
        for n, path_count in enumerate(path_counts)
    ]
    chosen = {
        "method": rng.choice(["two_step", "two_step", "robust"]),
        "demand_levels": rng.choice(["joint", "joint", "independent"]),
    }
    return {
        "vehicle_types": types,
        "links": links,
        "destinations": destinations,
        "options": chosen | options,
        **sometimes(0.4, emission_cap_g=interval(100, 300, 60)),
    }
