-- Returns the callbacks that are due, each as {job id, URL, failures, job}. One whose sender does
-- not report back falls due again.
local most, hold_ms = unpack(ARGV)

local taken = {}
for _, id in ipairs(redis.call('ZRANGEBYSCORE', CALLBACKS, 0, now_ms, 'LIMIT', 0, most)) do
  redis.call('ZADD', CALLBACKS, now_ms + hold_ms, id)
  local url, failures, job = unpack(redis.call('HMGET', callback_key(id), 'url', 'failures', 'job'))
  taken[#taken + 1] = {id, url, failures, job}
end
return taken
