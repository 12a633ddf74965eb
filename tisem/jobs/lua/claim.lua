-- Leases the first job in the queue to a token, and returns its id. A repeat gets the same job.
local token, lease_ms = unpack(ARGV)

local held = redis.call('HGET', HOLDERS, token)
if held then return held end
local id = redis.call('ZRANGE', QUEUE, 0, 0)[1]
if not id then return false end

local queued_ms, batch = get(id, 'queued_ms', BATCH_FIELD)
observe('wait', queued_ms)
enter(id, 'running')
set(id, 'token', token, 'started_ms', now_ms)
redis.call('HINCRBY', key(id), 'attempts', 1)
redis.call('HSET', HOLDERS, token, id)
redis.call('ZADD', LEASES, now_ms + lease_ms, id)
if batch and get(batch, 'state') == 'queued' then
  enter(batch, 'running')
  set(batch, 'started_ms', now_ms, 'attempts', 1)
end
return id
