-- Stops, cancels or removes a job. Each reaches a batch's points too.
local id, action = unpack(ARGV)

-- A running job is only asked to stop: its worker learns of that when it next renews the lease.
local function stop(id)
  if get(id, 'state') ~= 'running' then return cancel(id) end
  set(id, 'stopping', 1)
  for _, point in ipairs(point_ids(id)) do stop(point) end
end

write_for_replicas()
local actions = {stop = stop, cancel = cancel, remove = remove}
actions[action](id)
