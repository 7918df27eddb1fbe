package dev.marketloop.study;

import dev.marketloop.input.Setting;
import java.io.IOException;
import java.net.JarURLConnection;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** The studies of {@code simulator-config/}, which ship in the jar. */
public final class Scenarios {
    public static final String DEFAULT = "oligopoly";
    private static final String FOLDER = "/dev/marketloop/scenarios/";
    private static final String ENDING = ".yaml";

    private Scenarios() {}

    static Optional<String> text(String name) {
        return name.matches("[\\w-]+") ? Resources.find(FOLDER + name + ENDING) : Optional.empty();
    }

    /** The comment that opens a scenario's file. */
    public static String headline(String name) {
        return text(name).flatMap(text -> text.lines().findFirst()).orElse("").replaceFirst("^# *", "");
    }

    /** The next scenario of the same model that is a game of finite length. Repeated calls cycle through all of them. */
    public static Optional<String> after(String name) {
        String model = keys(name).get("model").text("");
        List<String> others = names().stream()
                .filter(other -> {
                    Setting keys = keys(other);
                    return !other.equals(name)
                            && keys.get("model").is(model)
                            && !keys.get("data").is("simulated")
                            && !keys.get("simulation").get("ticks").is("forever");
                })
                .toList();
        return others.stream()
                .filter(other -> other.compareTo(name) > 0)
                .findFirst()
                .or(() -> others.stream().findFirst());
    }

    private static Setting keys(String name) {
        return YamlText.parse(text(name).orElse(""), name);
    }

    public static List<String> names() {
        try {
            URI uri = Objects.requireNonNull(Scenarios.class.getResource(FOLDER + DEFAULT + ENDING))
                    .toURI();
            if (!uri.getScheme().equals("jar")) {
                return names(Path.of(uri).resolveSibling(""));
            }
            Path jar = Path.of(((JarURLConnection) uri.toURL().openConnection())
                    .getJarFileURL()
                    .toURI());
            try (java.nio.file.FileSystem inside = FileSystems.newFileSystem(jar)) {
                return names(inside.getPath(FOLDER));
            }
        } catch (IOException | URISyntaxException e) {
            throw new IllegalStateException("the bundled scenarios cannot be listed", e);
        }
    }

    private static List<String> names(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(file -> String.valueOf(file.getFileName()))
                    .filter(name -> name.endsWith(ENDING))
                    .map(name -> name.substring(0, name.length() - ENDING.length()))
                    .sorted()
                    .toList();
        }
    }
}
