package dev.marketloop.bench;

import dev.marketloop.input.Decimals;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Firms that learn against C, and a run with an outside agent against one without, as whole commands. */
final class Laboratory {
    private Laboratory() {}

    static void collusion() {
        Bench.inScratch(folder -> {
            String baseline = folder.resolve("qlearning").toString();
            seconds("cc", "-O3", "-march=native", "-o", baseline, "src/bench/baselines/qlearning.c", "-lm");
            double[] seconds = Bench.sideBySide(
                    0,
                    1,
                    () -> seconds(baseline, "1000"),
                    () -> seconds(
                            "./marketloop",
                            "solve",
                            "collusion",
                            "--set",
                            "simulation.markets=1000",
                            "--set",
                            "parameters.cost.wage=0"));
            Bench.note("1,000 markets: C on one core " + Decimals.rounded(seconds[0], 3) + " s, solve "
                    + Decimals.rounded(seconds[1], 3) + " s");
            Bench.atLeast("collusion over C", seconds[0] / seconds[1], 3);
            return true;
        });
    }

    static void agent() {
        double[] seconds = Bench.sideBySide(
                1,
                3,
                () -> run("--set", "simulation.policies={2: {price: 3}}"),
                () -> run("--agent", "2=python3 -u src/bench/baselines/agent.py"));
        Bench.note("100 markets for 3,000 ticks: " + Decimals.rounded(seconds[0], 3) + " s by a formula, "
                + Decimals.rounded(seconds[1], 3) + " s by an agent");
        Bench.atLeast("ticks a second with an agent, over those without", seconds[0] / seconds[1], 0.5);
    }

    private static double run(String flag, String value) {
        return Bench.inScratch(home -> seconds(
                "./marketloop",
                "run",
                "--home",
                home.toString(),
                "--port",
                "0",
                "--set",
                "simulation.ticks=3000",
                "--set",
                "simulation.pace=",
                "--set",
                "estimators=[{static: {online: true}}]",
                "--set",
                "questions=[]",
                flag,
                value));
    }

    private static double seconds(String... command) {
        List<String> lines = new ArrayList<>();
        long start = System.nanoTime();
        if (Bench.process(List.of(command), Map.of(), lines::add) != 0) {
            throw new IllegalStateException(command[0] + " failed: " + lines);
        }
        return Bench.secondsSince(start);
    }
}
