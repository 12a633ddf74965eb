-- Leases the next job to a token, and returns its id. A repeat gets the same job.
local token, lease_ms, max_attempts, urgent_only = ARGV[1], ARGV[2], ARGV[3], ARGV[4] == '1'
local is_left_to_others = {} -- by kind of job
for number = 5, #ARGV do is_left_to_others[ARGV[number]] = true end
-- Only so many of an owner's jobs are looked at, so that a long queue cannot stall Redis.
local most_looked_at = #ARGV > 4 and 100 or 1

local held = redis.call('HGET', HOLDERS, token)
if held then
  write_for_replicas()
  return held
end
local head = redis.call('ZRANGE', QUEUE, 0, 0)[1]
if not head then return false end

-- Format 1 kept no queue for each owner.
if not redis.call('ZSCORE', queue_of(get(head, 'owner')), head) then
  for _, id in ipairs(redis.call('ZRANGE', QUEUE, 0, -1)) do join_queues(id) end
end

local owners = redis.call('ZRANGE', TURNS, 0, -1) -- whoever was served longest ago comes first

local function first_job(owner_count, last_place)
  for number = 1, owner_count do
    local ids = redis.call('ZRANGEBYSCORE', queue_of(owners[number]), '-inf', last_place, 'LIMIT', 0, most_looked_at)
    for _, id in ipairs(ids) do
      if not is_left_to_others[get(id, 'kind')] then return id end
    end
  end
end

-- Urgent work jumps the turns, but not so as to serve one owner twice while another waits.
local id = urgent_only and first_job(#owners, CLASS_WIDTH)
if not urgent_only then id = first_job(#owners - 1, CLASS_WIDTH) or first_job(#owners, '+inf') end
if not id then return false end

local owner, queued_ms, batch = get(id, 'owner', 'queued_ms', BATCH_FIELD)
redis.call('ZADD', TURNS, redis.call('INCR', SEQUENCE), owner)
observe('wait', queued_ms)
enter(id, 'running')
set(id, 'token', token, 'started_ms', now_ms, 'max_attempts', max_attempts)
redis.call('HINCRBY', key(id), 'attempts', 1)
redis.call('HSET', HOLDERS, token, id)
redis.call('ZADD', LEASES, now_ms + lease_ms, id)
if batch and get(batch, 'state') == 'queued' then
  enter(batch, 'running')
  set(batch, 'started_ms', now_ms, 'attempts', 1)
end
return id
