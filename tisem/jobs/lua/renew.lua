-- Extends a lease. Returns 0 if the job was cancelled, removed or given to another worker, 1 to
-- go on, and 2 if its owner wants the best answer so far.
local id, token, lease_ms, progress = unpack(ARGV)

if not holds(id, token) then return 0 end
redis.call('ZADD', LEASES, now_ms + lease_ms, id)
if progress ~= '' then set(id, 'progress', progress) end
return get(id, 'stopping') and 2 or 1
