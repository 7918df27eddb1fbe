package dev.marketloop.cli;

import dev.marketloop.study.Resources;
import dev.marketloop.study.Scenarios;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/** Tiny commands that load the classes for a {@link ClassArchive}. Those with no broker have a small one of their own. */
final class Rehearsal {
    private static final String FEW_MARKETS =
            " --set simulation.markets=6 --set simulation.ticks=2 --set simulation.interventions=[]";

    private Rehearsal() {}

    /** Takes the kind, "batch" or "live", and an empty folder. */
    public static void main(String[] arguments) throws IOException {
        Path folder = Path.of(arguments[1]);
        PrintWriter err = new PrintWriter(System.err, true, StandardCharsets.UTF_8);
        for (String command : arguments[0].equals("live") ? live() : batch(folder)) {
            String[] words = Arrays.stream(command.split(" "))
                    .map(word -> word.replace("FOLDER", folder.toString()))
                    .toArray(String[]::new);
            int code = Main.execute(new PrintWriter(Writer.nullWriter()), err, words);
            // An estimator that does not converge on so few rows has loaded its classes all the same.
            if (code != 0 && code != 3) {
                System.exit(code);
            }
        }
        System.exit(0);
    }

    private static List<String> live() {
        return List.of("run " + small() + " --port 0 --home FOLDER/home", "runs --home FOLDER/home");
    }

    private static List<String> batch(Path folder) throws IOException {
        for (String name : List.of("rehearsal.yaml", "rehearsal.csv")) {
            Files.writeString(folder.resolve(name), Resources.text("/dev/marketloop/cli/" + name));
        }
        return List.of(
                "fit FOLDER/rehearsal.yaml",
                "fit FOLDER/rehearsal.yaml --json --report FOLDER/report.html",
                "solve " + small(),
                "montecarlo " + small() + " --replications 2",
                "montecarlo shares-merger --replications 2" + FEW_MARKETS,
                "solve shares-merger" + FEW_MARKETS,
                "models",
                "--help");
    }

    private static String small() {
        return Scenarios.DEFAULT
                + " --set simulation.markets=20 --set simulation.ticks=5"
                + " --set questions.0.ticks=2";
    }
}
