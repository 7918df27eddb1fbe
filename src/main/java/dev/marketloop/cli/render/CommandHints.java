package dev.marketloop.cli.render;

import dev.marketloop.input.Spelling;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Commands for the user to copy. Those about a run repeat the flags that say where its log is. */
public record CommandHints(List<String> whereTheLogIs) {
    /** A command that needs no log. */
    public static String command(String... words) {
        return launcher() + " " + line(List.of(words));
    }

    /** The shell would empty an existing file before marketloop could refuse, so the name is a free one. */
    public static String starter(String model) {
        String file = "study.yaml";
        for (int number = 2; Files.exists(Path.of(file)); number++) {
            file = "study-" + number + ".yaml";
        }
        return command("new", model) + " > " + file;
    }

    /** Words that a shell would read otherwise are quoted. */
    public static String line(List<String> words) {
        return words.stream().map(Spelling::shellWord).collect(Collectors.joining(" "));
    }

    public String resume(String run, boolean piped) {
        return piped ? "YOUR-PROGRAM | " + onLog("resume", run, "--stdin") : onLog("resume", run);
    }

    public String replay(String run) {
        return onLog("replay", run, "--pace", "10");
    }

    public String compare(String one, String other) {
        return onLog("compare", one, other);
    }

    public String export(String run) {
        return onLog("export", run, "--to", run);
    }

    private String onLog(String... words) {
        return command(Stream.concat(Stream.of(words), whereTheLogIs.stream()).toArray(String[]::new));
    }

    /** As the user typed it. */
    private static String launcher() {
        return line(List.of(System.getProperty("marketloop.command", "marketloop")));
    }

    /** The command that gives a Monte Carlo study's scores again from its saved study. */
    public static String monteCarlo(int replications, List<String> sweeps) {
        List<String> words =
                new ArrayList<>(List.of("montecarlo", "study.yaml", "--replications", Integer.toString(replications)));
        sweeps.forEach(sweep -> words.addAll(List.of("--sweep", sweep)));
        return "marketloop " + line(words);
    }
}
