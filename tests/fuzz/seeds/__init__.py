"""The inputs that fuzzing starts from. Each target's source says how its input is laid out."""
