-- Returns the ids of jobs whose callbacks are due. One whose sender does not report back falls
-- due again.
local most, hold_ms = unpack(ARGV)

local due = redis.call('ZRANGEBYSCORE', CALLBACKS, 0, now_ms, 'LIMIT', 0, most)
for _, id in ipairs(due) do redis.call('ZADD', CALLBACKS, now_ms + hold_ms, id) end
return due
