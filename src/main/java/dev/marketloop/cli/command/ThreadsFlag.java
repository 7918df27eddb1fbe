package dev.marketloop.cli.command;

import dev.marketloop.input.InputException;
import picocli.CommandLine.Option;

/** The flag that says how much of the machine to use. */
final class ThreadsFlag {
    private static final int MOST = 1024;

    @Option(names = "--threads", paramLabel = "N", description = "Threads to compute on (default: one for each core).")
    private int threads = Runtime.getRuntime().availableProcessors();

    int checked() {
        if (threads < 1 || threads > MOST) {
            throw new InputException("--threads " + threads, "it is out of range", "Give a number from 1 to " + MOST);
        }
        return threads;
    }
}
