-- Cancels a job, or removes it. Either reaches a batch's points too.
local id, action = unpack(ARGV)

if action == 'remove' then remove(id) else cancel(id) end
