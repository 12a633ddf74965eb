-- Stores a network under a name. Returns 'stored' or 'full'.
local owner, name, digest, summary, most, format, document, checked = unpack(ARGV)

local old = redis.call('HGET', networks_of(owner), name)
if not old and redis.call('HLEN', networks_of(owner)) >= tonumber(most) then return 'full' end

local network = network_key(owner, digest)
if redis.call('HINCRBY', network, 'users', 1) == 1 then
  redis.call('HSET', network, 'format', format, 'document', document, 'checked', checked)
end
redis.call('HSET', networks_of(owner), name, summary)
if old then release_network(owner, cjson.decode(old).digest) end
return 'stored'
