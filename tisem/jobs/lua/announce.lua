-- Marks a worker as alive for a while, and forgets those that have fallen silent.
-- Returns how many workers have the shuttle engine, or 0 if this one has it itself.
local worker, for_ms, has_engine = ARGV[1], ARGV[2], ARGV[3] == '1'

local function mark(workers, until_ms)
  redis.call('ZADD', workers, until_ms, worker)
  redis.call('ZREMRANGEBYSCORE', workers, 0, now_ms)
end

mark('tisem:workers', now_ms + for_ms)
mark('tisem:workers-with-engine', has_engine and now_ms + for_ms or 0)
return has_engine and 0 or redis.call('ZCARD', 'tisem:workers-with-engine')
