-- Writes, and so fails wherever a new job would. Returns the number of live workers.
redis.call('INCR', SEQUENCE)
return redis.call('ZCOUNT', 'tisem:workers', '(' .. now_ms, '+inf')
