"""How large a request may be. Each limit is well above real use; docs/scenario.md lists them."""

BODY_BYTES = 32 * 2**20
NESTING_DEPTH = 32
TEXT_CHARACTERS = 200
REPORTED_FAULTS = 1_000

LINKS = 200_000
NODES = 200_000
DESTINATIONS = 5_000
VEHICLE_TYPES = 50
LEVELS = 50
PATHS_PER_DESTINATION = 200
FOUND_PATHS_PER_DESTINATION = 20
LINKS_PER_PATH = 10_000
HISTORY_COUNTS = 100_000
VARIABLES_PER_SUBMODEL = 1_000_000

# Magnitudes stay where the solvers' tolerances still tell one bus from none.
VEHICLES = 1_000_000
PEOPLE = 10_000_000
PASSENGERS = 10_000
ROAD_SPACE = 100
TRAFFIC = 1e9
LENGTH_KM = 10_000
SPEED_KMH = 1_000
DELAY_H = 1_000
MONEY = 1e8
EMISSION_RATE_G = 1e6
EMISSION_CAP_G = 1e14

TIME_LIMIT_S = 86_400
SAMPLES = 1_000_000
SWEEP_AXES = 10
SWEEP_POINTS = 200
# Every point is validated while the client waits, so large scenarios get fewer points.
SWEEP_BYTES = 64 * 2**20
