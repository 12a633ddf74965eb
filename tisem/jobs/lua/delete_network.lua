-- Frees a name. The network itself stays for as long as a job uses it.
local owner, name = unpack(ARGV)

write_for_replicas()
local summary = redis.call('HGET', networks_of(owner), name)
if not summary then return end
redis.call('HDEL', networks_of(owner), name)
release_network(owner, cjson.decode(summary).digest)
