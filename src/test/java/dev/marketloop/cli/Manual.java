package dev.marketloop.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The commands in a Markdown page's blocks of code. */
final class Manual {
    private static final Pattern BLOCK = Pattern.compile("(?ms)^```(\\w*)\\R(.*?)^```");
    private static final Pattern OURS = Pattern.compile("^[./]*marketloop ");

    private Manual() {}

    /** Every line of an {@code sh} block, and any line elsewhere that calls marketloop, without their comments. */
    static List<String> commands(Path page) throws IOException {
        return BLOCK.matcher(Files.readString(page))
                .results()
                .flatMap(block -> block.group(2)
                        .replaceAll("\\\\\\R", " ")
                        .lines()
                        .filter(line -> block.group(1).equals("sh")
                                || OURS.matcher(line).find()))
                .map(line -> line.replaceFirst("(^|\\s)# .*", "").strip())
                .filter(line -> !line.isEmpty())
                .toList();
    }

    /** The arguments of each call of marketloop in a line. */
    static List<List<String>> calls(String line) {
        return Stream.of(line.split(" (&&|\\|) ", -1))
                .filter(part -> OURS.matcher(part).find())
                .map(part -> Pattern.compile("'[^']*'|\"[^\"]*\"|\\S+")
                        .matcher(part)
                        .results()
                        .map(word -> word.group().replaceAll("^(['\"])(.*)\\1$", "$2"))
                        .skip(1)
                        .takeWhile(word -> !word.matches("[<>&].*"))
                        .toList())
                .toList();
    }
}
