"""What each kind of job computes. A kind's package offers `compute(request, budget)`."""
