"""When one vehicle is where. Every search times its trips with `step`."""
