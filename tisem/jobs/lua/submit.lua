-- Stores a job, and a batch's points with it. Returns {verdict, job id}.
local job, queue_limit, request, input = cjson.decode(ARGV[1]), tonumber(ARGV[2]), ARGV[3], ARGV[4]
local fields, points = job.fields, job.points

local earlier = get(fields.id, 'id') or fields.idempotency and redis.call('GET', fields.idempotency)
if earlier then
  write_for_replicas()
  return {get(earlier, 'fingerprint') == (fields.fingerprint or false) and 'repeat' or 'conflict', earlier}
end

-- The first class is never refused for the length of the queue behind it.
local waiting = redis.call('ZCOUNT', queue_of(fields.owner), '-inf', fields.class == 0 and CLASS_WIDTH or '+inf')
if waiting + math.max(#points, 1) > queue_limit then return {'full', ''} end

if fields.network then
  local network = network_key(fields.owner, fields.network)
  if redis.call('EXISTS', network) == 0 then return {'no_network', ''} end
  redis.call('HINCRBY', network, 'users', 1)
end

local function create(id, members)
  for name, value in pairs(members) do set(id, name, value) end
  set(id, 'sequence', redis.call('INCR', SEQUENCE), 'created_ms', now_ms, 'attempts', 0)
end

for number, point in ipairs(points) do
  create(point.id, point)
  set(point.id, BATCH_FIELD, fields.id, 'point', number)
  set(fields.id, 'point:' .. number, point.id)
  enqueue(point.id)
end
create(fields.id, fields)
set(fields.id, 'request', request)
if input ~= '' then set(fields.id, 'input', input) end
if #points == 0 then
  enqueue(fields.id)
else
  set(fields.id, 'total', #points, 'done', 0)
  enter(fields.id, 'queued')
end
if fields.idempotency then redis.call('SET', fields.idempotency, fields.id) end
count('submitted:' .. fields.kind)
return {'created', fields.id}
