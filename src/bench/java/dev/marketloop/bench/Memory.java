package dev.marketloop.bench;

import dev.marketloop.estimation.Update;
import dev.marketloop.runtime.LiveRun;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Large and long runs in a small heap. */
final class Memory {
    private static final int LONG_RUN = 10_000;

    private Memory() {}

    static void run() {
        inOneGigabyte("100 markets of 100,000 consumers", "simulation.consumers=100000", "parameters.fixed.const=9.6");
        inOneGigabyte(
                "5,000 markets of 2,000 consumers, online",
                "simulation.markets=5000",
                "simulation.ticks=60",
                "estimators=[{structural: {online: true}}]");

        Map<Integer, Long> used = new ConcurrentHashMap<>();
        Speed.live(
                Bench.scenario("simulation.ticks=" + LONG_RUN, "estimators=[{structural: {online: true}}]"),
                new LiveRun.Listener() {
                    @Override
                    public void updated(Update update) {
                        if (!update.last() && update.tick() % (LONG_RUN / 20) == 0) {
                            ManagementFactory.getMemoryMXBean().gc();
                            used.put(
                                    update.tick(),
                                    ManagementFactory.getMemoryMXBean()
                                            .getHeapMemoryUsage()
                                            .getUsed());
                        }
                    }
                });
        Bench.note("MB at each twentieth: "
                + used.keySet().stream()
                        .sorted()
                        .map(tick -> Math.round((double) used.getOrDefault(tick, 0L) / 1e6))
                        .toList());
        double early = Bench.median(
                used.keySet().stream().sorted().limit(5).mapToDouble(used::get).toArray());
        double late = Bench.median(
                used.keySet().stream().sorted().skip(15).mapToDouble(used::get).toArray());
        Bench.note("live heap over " + LONG_RUN + " ticks: " + Math.round(early / 1e6) + " MB in the first quarter, "
                + Math.round(late / 1e6) + " MB in the last");
        Bench.atMost("online, the last quarter's heap over the first's", late / early, 1.1);
    }

    private static void inOneGigabyte(String what, String... overrides) {
        Map<String, String> environment = Bench.launcherWith("-Xmx1g");
        long start = System.nanoTime();
        int code = Bench.inScratch(home -> {
            List<String> command = new ArrayList<>(
                    List.of("./marketloop", "run", "--port", "0", "--home", home.toString(), "--set", "questions=[]"));
            Stream.of(overrides).forEach(override -> command.addAll(List.of("--set", override)));
            return Bench.process(command, environment, line -> {});
        });
        System.out.printf(
                Locale.ROOT,
                "%-6s %s in a 1 GB heap: exit %d after %.0f s%n",
                code == 0 ? "met" : "MISSED",
                what,
                code,
                Bench.secondsSince(start));
    }
}
