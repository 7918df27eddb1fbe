package dev.marketloop.bench;

import dev.marketloop.Scrape;
import dev.marketloop.input.Decimals;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Two workers against one, and what a market-tick costs. Each cluster plays one endless run, which is paused while the
 * other is timed, so that every process is warm and no start-up is counted.
 */
final class ScaleOut {
    /** So large that a market's tick costs far more than its record does. */
    private static final int MARKETS = 4;

    private static final int CONSUMERS = 10_000_000;
    private static final double WINDOW_SECONDS = 8;
    private static final int WARM_UPS = 2;
    private static final int ROUNDS = 3;
    private static final Pattern SENT = Pattern.compile("bytes_sent:(\\d+)");
    private static final String MARKET_TICKS = "market-ticks";
    private static final String SECONDS = "seconds";

    private ScaleOut() {}

    static void run() {
        Rig.with(rig -> {
            String broker = rig.serve();
            Rig.Crew pair = rig.crew("pair", broker, 2);
            Played one = new Played(rig, rig.crew("single", broker, 1), "one", MARKETS, CONSUMERS);
            Played two = new Played(rig, pair, "two", MARKETS, CONSUMERS);
            double[] rates = Bench.sideBySide(WARM_UPS, ROUNDS, one::rate, two::rate);
            Bench.note(String.format(
                    Locale.ROOT,
                    "%d markets of %,d consumers: %.0f market-ticks a second on one worker, %.0f on two",
                    MARKETS,
                    CONSUMERS,
                    rates[0],
                    rates[1]));
            Bench.note("millions of decisions a second on one worker thread: "
                    + Decimals.rounded(rates[0] * CONSUMERS / 1e6, 3));
            Bench.atLeast("two one-thread workers over one", rates[1] / rates[0], 1.6);
        });
    }

    /** With large markets, heartbeats and idle threads are spread over few ticks. Small ones show what each one more costs. */
    static void costs() {
        Rig.with(rig -> {
            Played thin = new Played(rig, rig.crew("pair", rig.serve(), 2), "thin", 1000, 200);
            double rate = Bench.sideBySide(WARM_UPS, ROUNDS, thin::rate)[0];
            Bench.note(String.format(
                    Locale.ROOT, "1,000 markets of 200 consumers: %.0f market-ticks a second on two workers", rate));
            thin.printCosts();
        });
    }

    /** An endless run on a cluster, paused between its windows. */
    private static final class Played {
        private final Rig rig;
        private final Rig.Crew crew;
        private final Child runner;
        private final List<Map<String, Double>> windows = new ArrayList<>();

        Played(Rig rig, Rig.Crew crew, String name, int markets, int consumers) {
            this.rig = rig;
            this.crew = crew;
            // Fixed costs grow with the market, so that as many firms stay in as in the default scenario.
            runner = rig.run(
                    name,
                    crew.runFlags(),
                    List.of(
                            "simulation.ticks=forever",
                            "simulation.markets=" + markets,
                            "simulation.consumers=" + consumers,
                            "parameters.fixed.const=" + (5.7 + Math.log(consumers / 2000.0)),
                            "estimators=[{static: {online: true}}]"));
            awaitTick(2);
            pause();
        }

        /** Market-ticks a second, over one window. */
        double rate() {
            double paused = tick();
            rig.steer(runner, "resume");
            awaitTick(paused + 2);
            Map<String, Double> before = counts();
            Bench.sleep(WINDOW_SECONDS);
            Map<String, Double> window = counts();
            pause();
            window.replaceAll((what, count) -> count - before.get(what));
            windows.add(window);
            if (onWorkers(scrapes(), "marketloop_node_recoveries_total") > 0) {
                throw new IllegalStateException(
                        "markets moved in " + runner.name() + ", so some ticks were played twice");
            }
            return window.get(MARKET_TICKS) / window.get(SECONDS);
        }

        void printCosts() {
            Map<String, Double> totals = new LinkedHashMap<>();
            windows.stream()
                    .skip(WARM_UPS)
                    .forEach(window -> window.forEach((what, count) -> totals.merge(what, count, Double::sum)));
            double marketTicks = totals.remove(MARKET_TICKS);
            totals.remove(SECONDS);
            Bench.note(String.format(Locale.ROOT, "for each of %,.0f market-ticks on two workers:", marketTicks));
            totals.forEach(
                    (what, count) -> Bench.note(String.format(Locale.ROOT, "%12.3f %s", count / marketTicks, what)));
        }

        private Map<String, Double> counts() {
            Map<String, Double> counts = new LinkedHashMap<>();
            List<Scrape> workers = scrapes();
            counts.put(SECONDS, (double) System.nanoTime() / 1e9);
            counts.put(MARKET_TICKS, onWorkers(workers, "marketloop_node_market_ticks_total"));
            Scrape own = runner.scrape();
            ToDoubleFunction<String> all = meter -> onWorkers(workers, meter) + own.sum(meter);
            counts.put(
                    "messages of marketloop's own between nodes",
                    all.applyAsDouble("marketloop_node_sent_messages_total"));
            counts.put("bytes in those messages", all.applyAsDouble("marketloop_node_sent_bytes_total"));
            counts.put("bytes over TCP between nodes, with Akka's headers and heartbeats", wireBytes());
            counts.put("records to Kafka", all.applyAsDouble("kafka_producer_record_send_total"));
            counts.put("bytes to Kafka", all.applyAsDouble("kafka_producer_outgoing_byte_total"));
            counts.put("bytes from Kafka to the starting node", own.sum("kafka_consumer_incoming_byte_total"));
            counts.put("microseconds of processor on the starting node", 1e6 * runner.cpuSeconds());
            counts.put(
                    "microseconds of processor on the workers",
                    1e6 * crew.workers().stream().mapToDouble(Child::cpuSeconds).sum());
            return counts;
        }

        private List<Scrape> scrapes() {
            return crew.workers().stream().map(Child::scrape).toList();
        }

        private static double onWorkers(List<Scrape> workers, String meter) {
            return workers.stream().mapToDouble(scrape -> scrape.sum(meter)).sum();
        }

        /** Both ends of each connection are listed, so each byte is counted once, by its sender. NaN without {@code ss}. */
        private double wireBytes() {
            String filter = crew.ports().stream()
                    .map(port -> "sport = :" + port + " or dport = :" + port)
                    .collect(Collectors.joining(" or "));
            StringBuilder sockets = new StringBuilder();
            try {
                Bench.process(
                        List.of("ss", "-tin", filter),
                        Map.of(),
                        line -> sockets.append(line).append('\n'));
            } catch (UncheckedIOException e) {
                return Double.NaN;
            }
            return SENT.matcher(sockets)
                    .results()
                    .mapToDouble(sent -> Double.parseDouble(sent.group(1)))
                    .reduce(Double::sum)
                    .orElse(Double.NaN);
        }

        private double tick() {
            return runner.scrape().sum("marketloop_tick");
        }

        private void awaitTick(double tick) {
            while (tick() < tick) {
                Bench.sleep(0.25);
            }
        }

        /** Returns once the ticks that were already granted have been played and read. */
        private void pause() {
            rig.steer(runner, "pause");
            for (double last = -1, now = tick(); now > last; last = now, now = tick()) {
                Bench.sleep(1.5);
            }
        }
    }
}
