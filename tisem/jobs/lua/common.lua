-- Put before every script. Each change of state is made here, so the indexes cannot drift.

local clock = redis.call('TIME')
local now_ms = clock[1] * 1000 + math.floor(clock[2] / 1000)

local QUEUE, LEASES, EXPIRY = 'tisem:queue', 'tisem:leases', 'tisem:expiry'
local HOLDERS, COUNTERS = 'tisem:holders', 'tisem:counters'
local SEQUENCE, TURNS, CALLBACKS = 'tisem:sequence', 'tisem:turns', 'tisem:callbacks'

local function key(id) return 'tisem:job:' .. id end
local function queue_of(owner) return QUEUE .. ':' .. owner end
local function callback_key(id) return 'tisem:callback:' .. id end
local function networks_of(owner) return 'tisem:networks:' .. owner end
local function network_key(owner, digest) return 'tisem:network:' .. owner .. ':' .. digest end
local function get(id, ...) return unpack(redis.call('HMGET', key(id), ...)) end
local function set(id, ...) redis.call('HSET', key(id), ...) end
local function index(owner, state, kind) return 'tisem:index:' .. owner .. ':' .. state .. ':' .. kind end
local function count(name, amount) redis.call('HINCRBY', COUNTERS, name, amount or 1) end
local function is_open(state) return state == 'queued' or state == 'running' end

-- WAIT waits only for a connection's own writes, so a step that finds itself already done makes one.
local function write_for_replicas() redis.call('INCR', SEQUENCE) end

local function holds(id, token)
  local state, holder = get(id, 'state', 'token')
  return state == 'running' and holder == token
end

-- Counts a duration in the bucket of its power of two.
local function observe(name, since_ms)
  local ms = math.max(now_ms - since_ms, 2)
  count(name .. ':bucket:' .. math.ceil(math.log(ms - 0.25) / math.log(2)))
  count(name .. ':sum_ms', ms)
end

local function point_ids(id)
  local ids = {}
  for number = 1, tonumber(get(id, 'total') or 0) do ids[number] = get(id, 'point:' .. number) end
  return ids
end

-- Gives up whatever the old state held: a place in the queue, or a lease.
local function enter(id, state)
  local owner, kind, old, sequence, token = get(id, 'owner', 'kind', 'state', 'sequence', 'token')
  for _, listed_as in ipairs({kind, '*'}) do
    if old then redis.call('ZREM', index(owner, old, listed_as), id) end
    redis.call('ZADD', index(owner, state, listed_as), sequence, id)
    redis.call('ZADD', index(owner, '*', listed_as), sequence, id)
  end
  redis.call('ZREM', QUEUE, id)
  redis.call('ZREM', queue_of(owner), id)
  redis.call('ZREM', LEASES, id)
  if token then redis.call('HDEL', HOLDERS, token) end
  redis.call('HDEL', key(id), 'token', 'progress')
  set(id, 'state', state)
end

-- A job's place is its class, and within the class its order of submission.
local function join_queues(id)
  local owner, class, sequence = get(id, 'owner', 'class', 'sequence')
  redis.call('ZADD', QUEUE, class * CLASS_WIDTH + sequence, id)
  redis.call('ZADD', queue_of(owner), class * CLASS_WIDTH + sequence, id)
  redis.call('ZADD', TURNS, 'NX', 0, owner)
end

local function enqueue(id)
  enter(id, 'queued')
  join_queues(id)
  set(id, 'queued_ms', now_ms)
end

-- A batch's points are kept for as long as the batch is.
local function schedule_removal(id)
  local at_ms = now_ms + get(id, 'retention_ms')
  redis.call('ZADD', EXPIRY, at_ms, id)
  for _, each in ipairs({id, unpack(point_ids(id))}) do
    if get(each, 'state') then set(each, 'expires_ms', at_ms) end
  end
end

-- The callback gets its own copy of the job, as the job may be removed before it is delivered.
local function owe_callback(id)
  local url = get(id, 'callback_url')
  if not url then return end
  local job = {}
  for _, name in ipairs(VIEW_FIELDS) do job[name] = get(id, name) or nil end
  redis.call('HSET', callback_key(id), 'format', job.format, 'url', url, 'failures', 0, 'job', cjson.encode(job))
  redis.call('ZADD', CALLBACKS, now_ms, id)
end

-- `summary` is what a batch shows of a point that has a result.
local function conclude(id, state, outcome, summary)
  local kind, batch, point = get(id, 'kind', BATCH_FIELD, 'point')
  enter(id, state)
  set(id, 'finished_ms', now_ms)
  count('ended:' .. kind .. ':' .. (outcome or state))
  redis.pcall('PUBLISH', 'tisem:ended:' .. id, state) -- A user with no channels polls instead.
  if not batch then
    schedule_removal(id)
    return owe_callback(id)
  end

  set(batch, 'summary:' .. point, summary or cjson.encode({status = state}))
  local done = redis.call('HINCRBY', key(batch), 'done', 1)
  local batch_state, total = get(batch, 'state', 'total')
  if done == tonumber(total) and is_open(batch_state) then conclude(batch, 'succeeded') end
end

local function cancel(id)
  if not is_open(get(id, 'state')) then return end
  conclude(id, 'cancelled')
  for _, point in ipairs(point_ids(id)) do cancel(point) end
end

-- A network's users are its names and its jobs.
local function release_network(owner, digest)
  local network = network_key(owner, digest)
  if redis.call('HINCRBY', network, 'users', -1) <= 0 then redis.call('UNLINK', network) end
end

local function remove(id)
  if not get(id, 'state') then return end
  cancel(id)
  for _, point in ipairs(point_ids(id)) do remove(point) end
  local owner, kind, state, idempotency, network = get(id, 'owner', 'kind', 'state', 'idempotency', 'network')
  for _, listed_as in ipairs({kind, '*'}) do
    redis.call('ZREM', index(owner, state, listed_as), id)
    redis.call('ZREM', index(owner, '*', listed_as), id)
  end
  if idempotency then redis.call('DEL', idempotency) end
  if network then release_network(owner, network) end
  redis.call('ZREM', EXPIRY, id)
  redis.call('UNLINK', key(id))
end

-- The worker that claimed the job has set its limit, unless that was in format 1.
local function retry_or_fail(id, max_attempts, cause)
  local attempts, its_limit = get(id, 'attempts', 'max_attempts')
  if tonumber(attempts) < tonumber(its_limit or max_attempts) then
    count('retries')
    return enqueue(id)
  end
  local detail = 'The job was tried ' .. attempts .. ' time(s). The last time, ' .. cause .. '.'
  set(id, 'error', cjson.encode({code = 'attempts_exhausted', detail = detail}))
  conclude(id, 'failed')
end

