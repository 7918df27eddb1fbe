package dev.marketloop.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.marketloop.Fixtures;
import dev.marketloop.Marketloop;
import dev.marketloop.numeric.Workers;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.runtime.remote.Worker;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Real workers in the tests' own JVM, on the shared broker. */
final class TrialCluster implements AutoCloseable {
    private final List<Member> members = new ArrayList<>();
    private final String seed;

    final class Member {
        private final AtomicBoolean stop = new AtomicBoolean();
        private final CompletableFuture<Boolean> joined = new CompletableFuture<>();
        private final Worker worker;
        private final Thread thread;

        private Member(String listen, RunOptions options) {
            worker = Marketloop.worker(options.on(ClusterOptions.of(listen, seed, null, false)));
            thread = Workers.daemons("trial").newThread(() -> {
                try (worker) {
                    worker.serveUntil(stop::get, said -> {
                        if (said.startsWith("Joined")) {
                            joined.complete(true);
                        }
                    });
                } catch (RuntimeException e) {
                    joined.completeExceptionally(e);
                }
            });
            thread.start();
        }

        double meter(String name) {
            try (InputStream in =
                    URI.create(worker.address() + "/metrics").toURL().openStream()) {
                return new String(in.readAllBytes(), StandardCharsets.UTF_8)
                        .lines()
                        .filter(line -> line.startsWith("marketloop_node_" + name + "{"))
                        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                        .findFirst()
                        .orElseThrow();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        void leave() {
            stop.set(true);
            until(() -> !thread.isAlive());
        }
    }

    TrialCluster(int workers) {
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            seed = "127.0.0.1:" + free.getLocalPort();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        for (int i = 0; i < workers; i++) {
            members.add(new Member(i == 0 ? seed : null, Fixtures.options(1)));
        }
        members.forEach(member -> member.joined.join());
    }

    /** The test's own timeout ends a wait that is in vain. */
    static void until(BooleanSupplier done) {
        while (!done.getAsBoolean()) {
            assertThat(Thread.interrupted()).as("timed out").isFalse();
            LockSupport.parkNanos(50_000_000);
        }
    }

    Member add(RunOptions options) {
        Member member = new Member(null, options);
        members.add(member);
        member.joined.join();
        return member;
    }

    List<Member> members() {
        return members.stream().filter(member -> !member.stop.get()).toList();
    }

    double sum(String meter) {
        return members().stream().mapToDouble(member -> member.meter(meter)).sum();
    }

    ClusterOptions guest() {
        return ClusterOptions.of(null, seed, null, false);
    }

    RunOptions options() {
        return Fixtures.options(2).on(guest());
    }

    @Override
    public void close() {
        members.forEach(member -> member.stop.set(true));
        members.forEach(Member::leave);
    }
}
