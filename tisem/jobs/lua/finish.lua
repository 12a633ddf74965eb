-- Ends a job with a result or an error, if the token still holds it.
local id, token, state, payload, outcome, summary = unpack(ARGV)

if get(id, 'finished_by') == token then
  write_for_replicas()
  return 1
end
if not holds(id, token) then return 0 end
set(id, state == 'succeeded' and 'result' or 'error', payload, 'finished_by', token)
observe('solve', (get(id, 'started_ms')))
conclude(id, state, outcome, summary ~= '' and summary)
return 1
