package example;

import dev.marketloop.Marketloop;
import dev.marketloop.model.Estimate;
import dev.marketloop.runtime.LiveRun;
import dev.marketloop.runtime.Result;
import dev.marketloop.runtime.RunOptions;
import dev.marketloop.study.Study;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Runs, fits and solves through the stable API. */
public final class Tour {
    private Tour() {}

    public static void main(String[] arguments) {
        run();
        fit();
        solve();
    }

    private static void run() {
        Study study = Marketloop.load("oligopoly", "simulation.markets=20", "simulation.ticks=5", "questions=[]");
        try (LiveRun run = Marketloop.run(study, RunOptions.in(Path.of("home")).port(0))) {
            run.estimates()
                    .filter(update -> update.estimator().equals("structural"))
                    .doOnNext(update -> update.estimate()
                            .find("utility.price")
                            .ifPresent(price -> System.out.println("tick " + update.tick() + ": " + price.estimate())))
                    .blockLast();
            System.out.println("exit code " + run.result().exitCode());
        }
    }

    private static void fit() {
        Study study = Marketloop.study(Map.of(
                "model", "choice",
                "columns", Map.of("alternative", "brand"),
                "spec", Map.of("utility", List.of("price"))));
        Map<String, Object> choices = Map.of(
                "situation", new int[] {1, 1, 2, 2, 3, 3, 4, 4},
                "brand", List.of("a", "b", "a", "b", "a", "b", "a", "b"),
                "price", new double[] {1, 2, 2, 1, 1, 2, 2, 1},
                "chosen", new int[] {1, 0, 0, 1, 1, 0, 1, 0});
        Result result = Marketloop.fit(study, Map.of("choices", choices));
        Estimate estimate = result.estimates().get("mle").estimate();
        for (Estimate.Parameter parameter : estimate.parameters()) {
            System.out.println(estimate.status() + " " + parameter.name() + " " + parameter.estimate());
        }
    }

    private static void solve() {
        Study study = Marketloop.load("merger", "simulation.markets=5");
        System.out.println(Marketloop.json(Marketloop.solve(study)));
    }
}
