package dev.marketloop.bench;

import dev.marketloop.models.contracts.ContractsSpeed;
import dev.marketloop.models.entry.economics.ListingEquilibria;
import dev.marketloop.models.entry.estimate.BoundsSpeed;
import dev.marketloop.models.households.HouseholdsSpeed;
import dev.marketloop.models.oligopoly.ConsumerSpeed;
import dev.marketloop.models.panel.PanelSpeed;
import dev.marketloop.models.ranks.RanksSpeed;
import dev.marketloop.models.spatial.SpatialSpeed;
import dev.marketloop.models.tariffs.TariffsSpeed;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Runs the named sections, or all of them, and prints each ratio beside its target. */
public final class Benchmark {
    private Benchmark() {}

    public static void main(String[] arguments) {
        Map<String, Runnable> sections = new LinkedHashMap<>();
        sections.put("live", LiveCommands::run);
        sections.put("race", Benchmark::race);
        sections.put("packages", ClientPackages::run);
        sections.put("plain", Speed::plainLoop);
        sections.put("consumers", ConsumerSpeed::run);
        sections.put("logit", LogitSpeed::run);
        sections.put("logit-growth", LogitGrowth::run);
        sections.put("predict-growth", PredictGrowth::run);
        sections.put("large", () -> Speed.withBroker(Speed::largeMarkets));
        sections.put("watching", () -> Speed.withBroker(Watching::run));
        sections.put("refits", Speed::refits);
        sections.put("scaling", () -> Speed.withBroker(Speed::scaling));
        sections.put("memory", () -> Speed.withBroker(Memory::run));
        sections.put("cluster", ScaleOut::run);
        sections.put("cluster-costs", ScaleOut::costs);
        sections.put("slow-broker", SlowBroker::run);
        sections.put("start", StartUp::run);
        sections.put("fork", ForkStart::run);
        sections.put("sharing", Sharing::run);
        sections.put("markov", MarkovSpeed::run);
        sections.put("bounds", BoundsSpeed::run);
        sections.put("entry-small", EntryFits::small);
        sections.put("entry-full", EntryFits::full);
        sections.put("entry-mle", EntryFits::likelihood);
        sections.put("replay", () -> Speed.withBroker(() -> Replaying.run(Speed.broker())));
        sections.put("equilibria", ListingEquilibria::run);
        sections.put("contracts", ContractsSpeed::passes);
        sections.put("inversion", ContractsSpeed::inversion);
        sections.put("contracts-full", ContractsSpeed::full);
        sections.put("demand-papers", SharesSpeed::papers);
        sections.put("demand-growth", SharesSpeed::growth);
        sections.put("ranks", RanksSpeed::run);
        sections.put("tariffs", TariffsSpeed::againstSimulation);
        sections.put("tariffs-full", TariffsSpeed::full);
        sections.put("tariffs-large", TariffsSpeed::large);
        sections.put("panel-full", PanelSpeed::full);
        sections.put("kernel", HouseholdsSpeed::kernel);
        sections.put("households", HouseholdsSpeed::bootstrap);
        sections.put("spatial", SpatialSpeed::againstEm);
        sections.put("spatial-large", SpatialSpeed::large);
        sections.put("collusion", Laboratory::collusion);
        sections.put("agent", Laboratory::agent);
        sections.put("industry", IndustrySpeed::againstNumPy);
        sections.put("industry-fits", IndustrySpeed::wholeFits);
        sections.put("industry-large", IndustrySpeed::tenFirms);
        List<String> words = new ArrayList<>();
        sections.put("wide", () -> Wide.run(words));
        List<String> names = List.copyOf(arguments.length == 0 ? sections.keySet() : List.of(arguments));
        // The soak is too long to be among "all". The words after it, or after "wide", are that section's own.
        int last = Math.max(names.indexOf("soak"), names.indexOf("wide"));
        words.addAll(last < 0 ? List.of() : names.subList(last + 1, names.size()));
        sections.put("soak", () -> Soak.run(words));
        System.out.printf("Java %s, %d cores%n", Runtime.version(), Bench.THREADS);
        int code = 0;
        try {
            for (String name : names.subList(0, names.size() - words.size())) {
                System.out.println("\n== " + name);
                Objects.requireNonNull(sections.get(name), "the sections are " + sections.keySet())
                        .run();
            }
        } catch (RuntimeException e) {
            System.out.println("The benchmark failed: " + e);
            code = 1;
        }
        System.exit(code);
    }

    private static void race() {
        if (Bench.process(List.of(Bench.PYTHON, "src/bench/baselines/race"), Map.of(), Bench::note) != 0) {
            throw new IllegalStateException("the race failed");
        }
    }
}
