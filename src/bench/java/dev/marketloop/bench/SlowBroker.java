package dev.marketloop.bench;

import dev.marketloop.Scrape;
import dev.marketloop.Throttle;
import dev.marketloop.log.broker.Connection;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The soak's study against a free broker and then a throttled one, in one process and on two workers. */
final class SlowBroker {
    private static final int TICKS = 1500;
    private static final double SLOWER = 5;
    private static final Pattern FINGERPRINT = Pattern.compile("\"fingerprint\": *\"(\\w+)\"");

    /** {@code heap} is the most that was live in any one of the run's process and its workers. */
    private record Outcome(double ticksPerSecond, double bytesPerSecond, double heap, String fingerprint) {}

    private SlowBroker() {}

    static void run() {
        for (int workers : new int[] {0, 2}) {
            Rig.with(rig -> {
                String broker = rig.serve();
                Rig.Crew crew = rig.crew("worker", broker, workers);
                Outcome free = play(rig, crew, "free");
                double quota = Math.rint(free.bytesPerSecond() / SLOWER);
                Throttle.writes(Connection.external(null, Path.of(broker)), quota);
                Outcome slow = play(rig, crew, "throttled");
                Bench.note(String.format(
                        Locale.ROOT,
                        "%s: %.0f ticks a second and at most %.0f MB live; with writes held to %.2f MB a second, %.0f and %.0f MB",
                        workers == 0 ? "one process" : "two workers",
                        free.ticksPerSecond(),
                        free.heap() / 1e6,
                        quota / 1e6,
                        slow.ticksPerSecond(),
                        slow.heap() / 1e6));
                Bench.atMost("ticks a second, throttled over free", slow.ticksPerSecond() / free.ticksPerSecond(), 0.5);
                Bench.atMost("most live heap, throttled over free", slow.heap() / free.heap(), 1.25);
                if (!slow.fingerprint().equals(free.fingerprint())) {
                    throw new IllegalStateException(
                            "the fingerprint " + free.fingerprint() + " became " + slow.fingerprint());
                }
                Bench.note("both have the fingerprint " + free.fingerprint());
            });
        }
    }

    private static Outcome play(Rig rig, Rig.Crew crew, String name) {
        Child run = rig.run(
                name,
                crew.workers().isEmpty() ? List.of("--kafka-config", crew.broker()) : crew.runFlags(),
                Stream.concat(Soak.STUDY.stream(), Stream.of("simulation.ticks=" + TICKS))
                        .toList());
        List<Child> nodes =
                Stream.concat(Stream.of(run), crew.workers().stream()).toList();
        long start = System.nanoTime();
        double seconds = 0;
        double tick = 0;
        double own = 0;
        double heap = 0;
        // The last ticks are not sampled, as the run may end at any moment among them.
        for (int sample = 0; tick < 0.7 * TICKS; sample++) {
            heap = Math.max(heap, nodes.get(sample % nodes.size()).liveHeap());
            Bench.sleep(0.5);
            Scrape scrape = run.scrape();
            seconds = Bench.secondsSince(start);
            tick = scrape.sum("marketloop_tick");
            own = scrape.sum("kafka_producer_outgoing_byte_total");
        }
        double written = own
                + crew.workers().stream()
                        .mapToDouble(worker -> worker.scrape().sum("kafka_producer_outgoing_byte_total"))
                        .sum();
        String fingerprint = FINGERPRINT
                .matcher(run.result())
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
        return new Outcome(tick / seconds, written / seconds, heap, fingerprint);
    }
}
