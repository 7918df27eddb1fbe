package dev.marketloop.cli.render;

import dev.marketloop.input.Spelling;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Commands for the user to copy. Those about a run repeat the flags that say where its log is. */
public record CommandHints(List<String> whereTheLogIs) {
    /** A command that needs no log. */
    public static String command(String... words) {
        return launcher() + " " + line(List.of(words));
    }

    /** Words that a shell would read otherwise are quoted. */
    public static String line(List<String> words) {
        return words.stream()
                .map(Spelling::printable)
                .map(word -> word.matches("[\\w.,=/:+-]+") ? word : "'" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(" "));
    }

    public String resume(String run) {
        return onLog("resume", run);
    }

    public String replay(String run) {
        return onLog("replay", run, "--pace", "10");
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
}
