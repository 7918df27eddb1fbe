package dev.marketloop.model;

/** Receives a long task's progress, from any thread. It throws a {@link CancellationException} to end the task. */
public interface Progress {
    Progress NONE = share -> {};

    void report(double share);
}
