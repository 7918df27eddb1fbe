package dev.marketloop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.marketloop.study.Json;
import example.Spells;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles and runs examples/ as a user would, with no test class or logging settings in reach. */
@org.junit.jupiter.api.Timeout(180)
class ExamplesTest {
    private static final String PRODUCT = Stream.of(
                    System.getProperty("java.class.path").split(File.pathSeparator, -1))
            .filter(entry -> entry.endsWith(".jar") || Files.exists(Path.of(entry, "dev/marketloop/Marketloop.class")))
            .collect(Collectors.joining(File.pathSeparator));

    private static final String MAIN = "dev.marketloop.cli.Main";
    private static final Path EXTENDING = Path.of("docs/extending.md");
    private static final Path SERVICES = Path.of("META-INF/services/dev.marketloop.model.Model");

    @TempDir
    Path folder;

    private void compile(String example) throws IOException {
        List<String> arguments = new ArrayList<>(List.of("-proc:none", "-cp", PRODUCT, "-d", folder.toString()));
        try (Stream<Path> files = Files.list(Path.of("examples", example, "example"))) {
            files.forEach(file -> arguments.add(file.toString()));
        }
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)))
                .isZero();
    }

    /** All that the program printed. */
    private String java(String... arguments) throws Exception {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                PRODUCT + File.pathSeparator + folder));
        command.addAll(List.of(arguments));
        Path out = folder.resolve("out.txt");
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(out.toFile())
                .start();
        try {
            assertThat(process.waitFor()).as(Files.readString(out)).isZero();
            // Newer JDKs warn of what the libraries call.
            return Files.readString(out).replaceAll("(?m)^WARNING: .*\\R+", "");
        } finally {
            process.destroyForcibly();
        }
    }

    @Test
    @Tag("slow")
    void theTourPrintsOnlyItsOwnLines() throws Exception {
        compile("api");
        // Three of four buy the brand that is cheaper by 1, so the coefficient is -log 3.
        assertThat(java("example.Tour"))
                .matches("(?s)(tick \\d: \\S+\\R)+exit code 0\\RCONVERGED utility.price"
                        + " -1.09861\\d+\\R\\{.*\"answers\".*}\\R");
    }

    @Test
    @Tag("slow")
    void anOutsidePolicyKeepsItsMemoryThroughAResume() throws Exception {
        compile("policy");
        Path services = Path.of("META-INF/services/dev.marketloop.models.oligopoly.game.NamedPolicy");
        Files.createDirectories(folder.resolve(services).getParent());
        Files.copy(Path.of("examples/policy").resolve(services), folder.resolve(services));
        Files.writeString(
                folder.resolve("study.yaml"),
                Json.line(Fixtures.oligopoly(
                                "simulation.markets=3",
                                "simulation.ticks=12",
                                "simulation.keep=10",
                                "simulation.entry=false",
                                "estimators=[{static: {window: 5}}]")
                        .source()));
        String shared = " --port 0 --kafka-config " + Fixtures.brokerConfig();
        String name = Fixtures.runName();
        java((MAIN + " run study.yaml --set simulation.policies.2=hill-climbing --name " + name + shared)
                .split(" ", -1));
        assertThat(java((MAIN + " resume " + name + " --ticks 25" + shared).split(" ", -1)))
                .containsPattern("2 +hill-climbing");
        // This plays the run again from its start, with no snapshot.
        java((MAIN + " runs verify " + name + " --kafka-config " + Fixtures.brokerConfig()).split(" ", -1));
    }

    private void installModel() throws IOException {
        compile("model");
        Files.createDirectories(folder.resolve(SERVICES).getParent());
        Files.copy(Path.of("examples/model").resolve(SERVICES), folder.resolve(SERVICES));
    }

    @Test
    @Tag("slow")
    void theCommandsOfTheNewModelsPageWork() throws Exception {
        installModel();
        Map<String, String> printed = new HashMap<>();
        for (String line : Files.readAllLines(EXTENDING)) {
            String[] sides = line.split(" > ", -1);
            String text;
            if (line.startsWith("./marketloop ")) {
                String[] words = sides[0].split(" ", -1);
                words[0] = MAIN;
                text = java(words);
                printed.put(words[1], text);
            } else if (line.startsWith("printf ")) {
                text = sides[0].split("'", -1)[1].replace("\\n", "\n");
            } else {
                continue;
            }
            if (sides.length > 1) {
                Files.writeString(folder.resolve(sides[1]), text);
            }
        }
        assertThat(printed.get("models")).contains("survival");
        assertThat(printed.get("run")).contains("converged", "loyal", "calmer");
        // exp(-0.5 · 3), and one over the file's mean length of 4.
        assertThat(printed.get("solve")).contains("0.223");
        assertThat(printed.get("fit")).containsPattern("rate +0\\.25");
        assertThat(printed.get("montecarlo")).contains("rate");
    }

    @Test
    void anOutsideModelIsFittedAndScored() throws Exception {
        installModel();
        Files.writeString(folder.resolve("study.yaml"), new Spells().starter());
        Files.writeString(folder.resolve("spells.csv"), "length\n" + "1\n7\n".repeat(200));
        assertThat(java(MAIN, "fit", "study.yaml", "--set", "data.spells=spells.csv", "--format", "csv"))
                .containsPattern(",rate,0\\.25,0\\.0125(0{8}\\d+)?,");
        Matcher coverage = Pattern.compile("\"coverage\": ([\\d.]+)")
                .matcher(java(
                        MAIN, "montecarlo", "study.yaml", "--set", "questions=[]", "--replications", "1000", "--json"));
        assertThat(coverage.find()).isTrue();
        assertThat(Double.parseDouble(coverage.group(1))).isCloseTo(0.95, within(3 * Math.sqrt(0.95 * 0.05 / 1000)));
    }

    @Test
    void theNewModelsPageShowsTheWholeExample() throws IOException {
        List<String> classes = new ArrayList<>();
        try (Stream<Path> files = Files.list(Path.of("examples/model/example"))) {
            for (Path file : files.toList()) {
                classes.add(Files.readString(file)
                        .replaceAll("(?m)^(package|import) .*\\R", "")
                        .strip());
            }
        }
        String page = Files.readString(EXTENDING);
        assertThat(Pattern.compile("(?s)```java\\R(.*?)```")
                        .matcher(page)
                        .results()
                        .map(quote -> quote.group(1).strip()))
                .containsExactlyInAnyOrderElementsOf(classes);
        assertThat(page).contains(Files.readString(Path.of("examples/model").resolve(SERVICES)));
    }

    @Test
    void theManualQuotesTheExamples() throws IOException {
        StringBuilder sources = new StringBuilder();
        try (Stream<Path> files = Files.walk(Path.of("examples"))) {
            for (Path file : files.filter(path -> path.toString().matches(".*\\.(java|py|R)"))
                    .toList()) {
                sources.append(Files.readString(file));
            }
        }
        assertThat(Pattern.compile("(?s)```(?:java|python|r)\\R(.*?)```")
                        .matcher(Files.readString(Path.of("docs/api.md")))
                        .results())
                .isNotEmpty()
                .allSatisfy(quote -> assertThat(sources.toString()).containsIgnoringWhitespaces(quote.group(1)));
    }
}
