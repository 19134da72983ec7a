"""Usage: dying_writer.py STYLE ENDING COUNT < TEXT

Writes COUNT bytes of TEXT to standard output in the given style, and then ends: with an exit
status, or by a signal if ENDING is negative.
"""

import os
import resource
import signal
import sys
import threading
import time


def write(text: bytes) -> None:
    for start in range(0, len(text), 61):
        os.write(1, text[start : start + 61])


def write_in_a_fork(text: bytes) -> None:
    if (child := os.fork()) == 0:
        write(text)
        os._exit(0)
    os.waitpid(child, 0)


def end(ending: int) -> None:
    if ending < 0:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if -ending != signal.SIGKILL:
            signal.signal(-ending, signal.SIG_DFL)
        os.kill(os.getpid(), -ending)
        time.sleep(60)
    os._exit(ending)


def main(style: str, ending: int, text: bytes) -> None:
    first, second = text[: len(text) // 2], text[len(text) // 2 :]
    if style == "threads":
        for _ in range(4):
            threading.Thread(target=time.sleep, args=(60,), daemon=True).start()
        writer = threading.Thread(target=write, args=(first,))
        writer.start()
        writer.join()
    elif style == "forks":
        write_in_a_fork(first)
    else:
        write(first)
    write(second)
    if style == "forks":
        os.system("true")
    end(ending)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.stdin.buffer.read()[: int(sys.argv[3])])
