# One case after another in the calling process, where a debugger can follow.
kind: serial
