package dev.marketloop.cluster;

import dev.marketloop.model.Failure;
import dev.marketloop.model.Progress;
import dev.marketloop.table.Data;
import java.util.function.Function;

/** One command's work, as a worker does it. Its methods may block, and any of them may throw {@link RetryableFailure}. */
public interface Job {
    /** Makes a worker's side of a command from the documents that the command offers. */
    interface Host {
        /** An {@link InputException} means that this worker can never do the job. */
        Job open(Function<String, Data> documents);
    }

    /** Something that holds state, and answers one question at a time. */
    interface Task {
        /** {@code progress} throws once the answer is no longer wanted. */
        Data answer(Data question, Progress progress);

        /** The rows that it holds, for the meters. */
        default long rows() {
            return 0;
        }

        /** Frees what it has open. It may be called while a question is being answered, and may then wait for that. */
        default void close() {}
    }

    /** A fault of the worker or its log, and not of the work. The work is retried until the cluster's timeout. */
    final class RetryableFailure extends RuntimeException {
        public RetryableFailure(Throwable cause) {
            super(Failure.describe(cause), cause);
        }
    }

    /** The run whose markets are played. */
    HostedRun<?, ?, ?> run();

    Task task(int index);
}
