-- Takes back expired leases and removes old jobs. Returns the ids taken back, or nothing if
-- another process has just had the turn.
local max_attempts, interval_ms = ARGV[1], tonumber(ARGV[2])
local MOST_AT_ONCE = 200

local turn = redis.call('HMGET', 'tisem:reaper', 'last_ms', 'patient_until_ms')
local since_ms, patient_until_ms = now_ms - (turn[1] or now_ms - interval_ms), tonumber(turn[2] or 0)
if since_ms >= 0 and since_ms < interval_ms * 0.9 then return false end
-- After an outage every lease looks expired, so live workers first get time to renew theirs.
if since_ms > 3 * interval_ms then patient_until_ms = now_ms + 3 * interval_ms end
redis.call('HSET', 'tisem:reaper', 'last_ms', now_ms, 'patient_until_ms', patient_until_ms)

local function due(schedule) return redis.call('ZRANGEBYSCORE', schedule, 0, now_ms, 'LIMIT', 0, MOST_AT_ONCE) end

local lost = now_ms >= patient_until_ms and due(LEASES) or {}
for _, id in ipairs(lost) do retry_or_fail(id, max_attempts, 'its worker stopped answering') end
for _, id in ipairs(due(EXPIRY)) do remove(id) end
return lost
