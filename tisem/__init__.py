"""TISEM plans how to move a crowd by bus when its size and the traffic are uncertain."""
