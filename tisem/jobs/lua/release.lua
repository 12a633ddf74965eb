-- Hands a job back. With no cause the worker is only leaving, and the attempt does not count.
local id, token, max_attempts, cause = unpack(ARGV)

if not holds(id, token) then return 0 end
if cause == '' then
  redis.call('HINCRBY', key(id), 'attempts', -1)
  enqueue(id)
else
  retry_or_fail(id, max_attempts, cause)
end
return 1
