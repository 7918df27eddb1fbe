package dev.marketloop.cli;

import dev.marketloop.Marketloop;
import dev.marketloop.cli.session.Session;
import dev.marketloop.files.DataFiles;
import dev.marketloop.files.format.TableWriter;
import dev.marketloop.files.parquet.ParquetTableWriter;
import dev.marketloop.numeric.Workers;
import dev.marketloop.study.Json;
import dev.marketloop.study.Resources;
import dev.marketloop.study.Scenarios;
import dev.marketloop.study.Study;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PipedReader;
import java.io.PipedWriter;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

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
        if (!arguments[0].equals("live")) {
            session(folder);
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

    /** A package's first fit, of a Parquet file. */
    private static void session(Path folder) throws IOException {
        Path table = folder.resolve("rehearsal.parquet");
        Study study = Marketloop.load(folder.resolve("rehearsal.yaml").toString());
        try (TableWriter writer = new ParquetTableWriter(table)) {
            writer.append(DataFiles.read(study).tables().get(0));
        }
        String request = "{\"id\": 1, \"do\": \"fit\", \"study\": "
                + Json.line(study.source()
                        .with(
                                "data",
                                study.source()
                                        .as(Map.of(
                                                study.files()
                                                        .keySet()
                                                        .iterator()
                                                        .next(),
                                                study.source().as(table.toString())))))
                + "}\n";
        PipedReader replies = new PipedReader();
        PrintWriter out = new PrintWriter(new PipedWriter(replies));
        PipedWriter requests = new PipedWriter();
        BufferedReader in = new BufferedReader(new PipedReader(requests, request.length()));
        requests.write(request);
        Workers.daemons("session")
                .newThread(() -> new Session(out, folder).serve(in, new CompletableFuture<>()))
                .start();
        boolean unused = new BufferedReader(replies)
                .lines()
                .anyMatch(line -> line.startsWith("{\"reply") || line.startsWith("{\"error"));
    }

    private static String small() {
        return Scenarios.DEFAULT
                + " --set simulation.markets=20 --set simulation.ticks=5"
                + " --set questions.0.ticks=2";
    }
}
