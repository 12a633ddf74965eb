-- Marks a worker as alive for a while, and forgets those that have fallen silent.
local worker, for_ms = unpack(ARGV)

redis.call('ZADD', 'tisem:workers', now_ms + for_ms, worker)
redis.call('ZREMRANGEBYSCORE', 'tisem:workers', 0, now_ms)
