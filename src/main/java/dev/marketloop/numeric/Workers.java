package dev.marketloop.numeric;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apiguardian.api.API;
import org.jspecify.annotations.Nullable;

/**
 * Threads for work that comes in numbered blocks. Results come back in the blocks' order, so a sum over them does not
 * depend on the thread count. The caller works too, so it never waits behind somebody else's job.
 */
@API(status = API.Status.EXPERIMENTAL)
public final class Workers implements AutoCloseable {
    /** Does everything on the calling thread. */
    public static final Workers ALONE = new Workers(1);

    private final int threads;
    private final @Nullable ExecutorService helpers;
    private final Runnable check;

    public Workers(int threads) {
        this(threads, threads == 1 ? null : Executors.newFixedThreadPool(threads - 1, daemons("worker")), () -> {});
    }

    private Workers(int threads, @Nullable ExecutorService helpers, Runnable check) {
        this.threads = threads;
        this.helpers = helpers;
        this.check = check;
    }

    /** The same threads, with a {@code check} before each job. It may throw, so any search that uses them can be stopped. */
    public Workers checking(Runnable check) {
        return new Workers(threads, helpers, check);
    }

    /** Makes threads that do not keep the process alive. */
    public static ThreadFactory daemons(String name) {
        return task -> {
            Thread thread = new Thread(task, "marketloop-" + name);
            thread.setDaemon(true);
            return thread;
        };
    }

    /** Works on the indices from {@code from} up to, but without, {@code to}. */
    public interface Range<T> {
        T apply(int from, int to);
    }

    /** Cuts 0 to {@code size} into blocks of a fixed length. There is always at least one, even if it is empty. */
    public <T> List<T> blocks(int size, int length, Range<T> work) {
        return map(
                Math.max(1, (int) ((size + (long) length - 1) / length)),
                block -> work.apply(block * length, (int) Math.min(size, (block + 1L) * length)));
    }

    /** If blocks fail, the failure of the first of them is thrown. */
    public <T> List<T> map(int count, IntFunction<T> work) {
        check.run();
        if (helpers == null || count == 1) {
            return IntStream.range(0, count).mapToObj(work).toList();
        }
        List<CompletableFuture<T>> results =
                Stream.generate(CompletableFuture<T>::new).limit(count).toList();
        AtomicInteger next = new AtomicInteger();
        Runnable drain = () -> {
            for (int block = next.getAndIncrement(); block < count; block = next.getAndIncrement()) {
                try {
                    results.get(block).complete(work.apply(block));
                } catch (RuntimeException | Error e) {
                    next.set(count);
                    results.get(block).completeExceptionally(e);
                }
            }
        };
        for (int i = 1; i < Math.min(threads, count); i++) {
            helpers.execute(drain);
        }
        drain.run();
        return results.stream().map(Workers::await).toList();
    }

    /** Waits for a result, and throws its failure as it was thrown. */
    public static <T> T await(CompletableFuture<T> result) {
        try {
            return result.join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    @Override
    public void close() {
        if (helpers != null) {
            helpers.shutdownNow();
        }
    }
}
