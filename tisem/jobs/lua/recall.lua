-- Returns {fingerprint, id} of the job that an idempotency key made, if there is one.
local id = redis.call('GET', ARGV[1])
if not id then return false end

write_for_replicas()
return {get(id, 'fingerprint'), id}
