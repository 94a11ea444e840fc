"""The deepest chains of calls in the vector kernels, in a thread with a small stack."""

import textwrap

from support import not_on_windows, output_of

WORK = textwrap.dedent("""
    import threading, numpy as np, fastgcd as f, fastgcd.numpy as fn
    from fastgcd._native import available_isas, use_isa
    draw, finished = np.random.default_rng(0), []
    starts = np.flatnonzero(np.arange(10000) % 5 % 3 == 0)
    def work():
        for bits, gcd_bits in (10, 0), (31, 0), (63, 0), (63, 40), (63, 57):
            a, b = draw.integers(1, 2 ** (bits - gcd_bits), (2, 2000)) * (2**gcd_bits | 1)
            f.gcd(a, b), fn.gcd(a[::2], b[::2]), f.exgcd(a, b), f.exgcd(a, b % 9)
            f.reduce_fraction(-a, b), f.modinv(a, b, fill=0)
            f.gcd.reduce(a.reshape(-1, 4), 1)
            f.gcd.reduceat(a, starts[:800])
            threes, fives = a // 16 * 3, a // 16 * 5
            fn.lcm(threes[::2], fives[::2])
            lines = np.stack([threes, fives, threes, fives, threes], 1).ravel()
            f.lcm.reduceat(lines, starts)
            finished.append(bits)
    def run_with_stack(kilobytes, target):
        try:
            threading.stack_size(kilobytes << 10)
        except ValueError:  # the system's least is more
            threading.stack_size(128 << 10)
        for isa in available_isas():
            use_isa(isa)
            thread = threading.Thread(target=target)
            thread.start()
            thread.join()
        print(len(finished) / len(available_isas()))
""")


def test_every_stage_runs_on_a_small_stack():
    assert output_of(WORK + "run_with_stack(32, work)") == "5.0"


@not_on_windows("runs no signal handler on a thread's own stack")
def test_a_stack_of_64_kb_has_room_for_a_signal_at_any_point():
    # Threads inherit the mask, so only the one that lifts it can take the signals.
    block = "import signal; signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])"
    under_signals = textwrap.dedent("""
        arrived = []
        signal.signal(signal.SIGALRM, lambda *_: arrived.append(True))
        def work_under_signals():
            signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
            signal.setitimer(signal.ITIMER_REAL, 0.0001, 0.0001)
            for _ in range(40):
                work()
            signal.setitimer(signal.ITIMER_REAL, 0)
        run_with_stack(64, work_under_signals)
        assert arrived
    """)
    assert output_of(block + WORK + under_signals) == "200.0"
