-- Forgets a callback, or with a pause, has it tried again.
local id, outcome, pause_ms = unpack(ARGV)

if not redis.call('ZSCORE', CALLBACKS, id) then return end
count('callbacks:' .. outcome)
if pause_ms then
  redis.call('HINCRBY', callback_key(id), 'failures', 1)
  redis.call('ZADD', CALLBACKS, now_ms + pause_ms, id)
else
  redis.call('ZREM', CALLBACKS, id)
  redis.call('DEL', callback_key(id))
end
